"""Finds installed fonts for the characters that matplotlib's own lacks, such as Chinese and Japanese ones."""

import contextlib
import warnings
from collections.abc import Iterable, Sequence
from functools import cache

from matplotlib import font_manager, ft2font

_OWN = "DejaVu Sans"


def families_for(texts: Iterable[str]) -> tuple[list[str], set[str]]:
    """The families to draw them in, and the characters that no font has."""
    missing = _lacking(font_manager.findfont(_OWN), set().union(*texts) - {"\n"})
    families = [_OWN]
    for path in _installed() if missing else ():
        with contextlib.suppress(OSError, RuntimeError):  # not every font file can be read
            if (still_missing := _lacking(path, missing)) != missing:
                font_manager.fontManager.addfont(path)  # its cache may predate the font
                families.append(ft2font.FT2Font(path).family_name)
                missing = still_missing
        if not missing:
            break
    return families, missing


def drawable(labels: Sequence[str], numbers: Iterable[int]) -> tuple[list[str], list[str]]:
    """The labels and their families. One that would show as boxes becomes its number, with a warning."""
    families, missing = families_for(labels)
    if missing:
        warnings.warn(
            f"no installed font has {min(missing)!r}, so such names are drawn as # and their places in the file. "
            "Install one, such as Noto Sans CJK",
            stacklevel=2,
        )
    return [label if missing.isdisjoint(label) else f"#{n}" for label, n in zip(labels, numbers, strict=True)], families


def _lacking(path: str, characters: set[str]) -> set[str]:
    font = ft2font.FT2Font(path)
    return {character for character in characters if not font.get_char_index(ord(character))}


@cache
def _installed() -> list[str]:
    """Plain sans-serif ones first. Those of emoji and of last resort would draw pictures."""
    paths = [path for path in font_manager.findSystemFonts() if not any(w in path.lower() for w in ("emoji", "resort"))]
    return sorted(paths, key=lambda path: ("sans" not in path.lower(), "bold" in path.lower(), path))
