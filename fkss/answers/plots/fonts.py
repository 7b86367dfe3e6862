"""Finds installed fonts for the characters that matplotlib's default font lacks, such as Chinese and Japanese ones."""

import contextlib
import warnings
from collections.abc import Iterable, Sequence
from functools import cache

from matplotlib import font_manager, ft2font

_DEFAULT_FAMILY = "DejaVu Sans"


def families_for(texts: Iterable[str]) -> tuple[list[str], set[str]]:
    """Return the font families that are needed to draw these texts, and the characters that no installed font has."""
    missing = _lacking(font_manager.findfont(_DEFAULT_FAMILY), set().union(*texts) - {"\n"})
    families = [_DEFAULT_FAMILY]
    for path in _installed() if missing else ():
        with contextlib.suppress(OSError, RuntimeError):  # not every font file can be read
            if (still_missing := _lacking(path, missing)) != missing:
                font_manager.fontManager.addfont(path)  # matplotlib's cache may predate the font
                families.append(ft2font.FT2Font(path).family_name)
                missing = still_missing
        if not missing:
            break
    return families, missing


def drawable(labels: Sequence[str], numbers: Iterable[int]) -> tuple[list[str], list[str]]:
    """Return the labels, with a substitute for any that cannot be drawn, and the font families to draw them in.

    If a label has a character that no installed font has, a warning is issued and the label becomes, say, "#7", where 7
    is the label's entry in `numbers`.
    """
    families, missing = families_for(labels)
    if missing:
        warnings.warn(
            f"no installed font has {min(missing)!r}, so names with it are drawn as numbers, such as #3 for the "
            "third in the file. Install a font that has it, such as Noto Sans CJK",
            stacklevel=2,
        )
    return [label if missing.isdisjoint(label) else f"#{n}" for label, n in zip(labels, numbers, strict=True)], families


def _lacking(path: str, characters: set[str]) -> set[str]:
    """Return those of the characters that the font file at `path` cannot draw."""
    font = ft2font.FT2Font(path)
    return {character for character in characters if not font.get_char_index(ord(character))}


@cache
def _installed() -> list[str]:
    """Return the paths of the installed fonts, with plain sans-serif ones first.

    Emoji fonts and last-resort fonts are left out, since they would draw pictures in place of letters.
    """
    paths = [path for path in font_manager.findSystemFonts() if not any(w in path.lower() for w in ("emoji", "resort"))]
    return sorted(paths, key=lambda path: ("sans" not in path.lower(), "bold" in path.lower(), path))
