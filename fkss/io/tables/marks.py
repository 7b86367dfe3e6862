"""Cells that say yes, no or maybe, and which of them count as a burden."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fkss.arrays import Flags
from fkss.model.decided import split_names
from fkss.model.text import listed

_TICK = "[✓✔☑✅√]\ufe0f?"
_CROSS = "[✗✘✕✖❌]\ufe0f?"
_YES_IN_POLLS = "ok|available|oui|ja|sí|sì"
YES = re.compile(
    rf"1([.,]0+)?(e[+-]?0+)?|true|t|yes|y|x|☒|checked|selected|wahr|vrai|{_TICK}|{_YES_IN_POLLS}", re.IGNORECASE
)
NO = re.compile(
    rf"0([.,]0+)?(e[+-]?0+)?|false|f|no|n|-|–|☐|unchecked|not selected|{_CROSS}|"
    "not available|unavailable|non|nein|nee|falsch|faux|",
    re.IGNORECASE,
)
_MAYBE = re.compile(
    rf"\((ok|yes|oui|ja|x|{_TICK})\)|if[ _-]?need[ _-]?be|if (needed|necessary)|maybe|tentative|~|❔|under reserve"
    "|si nécessaire|peut-être|vielleicht|unter vorbehalt|wenn notwendig",
    re.IGNORECASE,
)
_UNKNOWN = re.compile(r"\?|unknown|no answer|inconnu|unbekannt", re.IGNORECASE)
_OF_A_POLL = re.compile(f"{_YES_IN_POLLS}|✔|✅|{_CROSS}|{_MAYBE.pattern}|{_UNKNOWN.pattern}", re.IGNORECASE)


class Burdening(NamedTuple):
    """Which of a table's answers count as a burden, and the same in words."""

    counts: Flags
    in_words: str
    notes: list[str]


def is_mark(text: str) -> bool:
    """Whether a cell says yes or no."""
    return bool(YES.fullmatch(text) or NO.fullmatch(text))


def is_answer(text: str) -> bool:
    """Whether it says that, or maybe, or that there is no answer."""
    return is_mark(text) or bool(_MAYBE.fullmatch(text) or _UNKNOWN.fullmatch(text))


def answers_named(category: object, known: Sequence[str]) -> list[str]:
    """The option `category` is one name, several with commas between them, or a list."""
    given = category if isinstance(category, Iterable) and not isinstance(category, str) else [category]
    return [str(name).strip() for name in split_names(map(str, given), known)]


def burdening(answers: Sequence[str], category: object) -> Burdening:
    """`answers` are the distinct texts of the cells. Raises a LookupError for a category that is none of them."""
    kinds = [_kind(answer) for answer in answers]
    written = set(answers) - {""}
    has_x_and_tick = bool(written & {"x", "X"}) and any(re.fullmatch(_TICK, answer) for answer in written)
    # Were the x a yes too, no cell could say no.
    if has_x_and_tick and "no" not in kinds:
        kinds = ["no" if answer in ("x", "X") else kind for answer, kind in zip(answers, kinds, strict=True)]
    # Where no is written out, an empty cell is no answer.
    if any(answer and kind == "no" for answer, kind in zip(answers, kinds, strict=True)):
        kinds = [kind if answer else "empty" for answer, kind in zip(answers, kinds, strict=True)]

    counts = np.zeros(len(answers), dtype=bool)
    for name in answers_named("yes" if category is None else category, answers):
        counts |= _matches(name, answers, kinds)
    is_poll = has_x_and_tick or any(_OF_A_POLL.search(answer) for answer in written)
    in_words, notes = _in_words(answers, counts), []
    if is_poll and category is None:
        advice = "In a poll of who can come, the burden is a no: give --category no, or --category no,maybe"
        notes.append(f"{in_words}. {advice}. --category yes confirms this reading")
    # Beside a yes or a no that counts, anything else is a stray. Among ratings, 0 and 1 are like the others.
    strays = [
        repr(answer[:40])
        for answer, kind, is_chosen in zip(answers, kinds, counts, strict=True)
        if not kind and not is_chosen
    ]
    chosen = [answer for answer, is_chosen in zip(answers, counts, strict=True) if is_chosen]
    if strays and all(is_answer(answer) and not answer.isdecimal() for answer in chosen):
        notes.append(f"what is no known answer counts as no burden: {listed(strays)}; --category may name it")
    return Burdening(counts, in_words, notes)


def _kind(answer: str) -> str | None:
    patterns = {"yes": YES, "no": NO, "maybe": _MAYBE, "unknown": _UNKNOWN}
    return next((kind for kind, pattern in patterns.items() if pattern.fullmatch(answer)), None)


def _matches(name: str, answers: Sequence[str], kinds: list[str | None]) -> Flags:
    """An answer as the file spells it, or else all that mean the same."""
    key = name.casefold()
    is_same = np.array([(answer or "empty").casefold() == key for answer in answers], dtype=bool)
    if is_same.any() and key not in ("yes", "no", "maybe"):
        return is_same
    if not name or _kind(name) is None or not any(answer and is_answer(answer) for answer in answers):
        raise LookupError(f"--category names {name!r}, but the answers are {[a for a in answers if a][:20]}")
    return np.array([kind == _kind(name) for kind in kinds], dtype=bool)


def _in_words(answers: Sequence[str], counts: Flags) -> str:
    names = [repr(answer) if answer else "an empty cell" for answer in answers]
    chosen = [name for name, is_chosen in zip(names, counts, strict=True) if is_chosen]
    others = [name for name in names if name not in chosen]
    rest = f", and not {listed(others)}" if others else ""
    return f"what counts as a burden is {listed(chosen)}{rest}" if chosen else "no answer counts as a burden"
