"""Recognition of table cells that say yes, no or maybe, and of which such answers put an element in a set."""

import re
from collections.abc import Iterable, Sequence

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


def is_mark(text: str) -> bool:
    """Return whether a cell's text means yes (such as "x" or "1") or no (such as "FALSE" or an empty cell)."""
    return bool(YES.fullmatch(text) or NO.fullmatch(text))


def is_answer(text: str) -> bool:
    """Return whether a cell's text means yes, no, maybe or unknown."""
    return is_mark(text) or bool(_MAYBE.fullmatch(text) or _UNKNOWN.fullmatch(text))


def answers_named(category: object, known: Sequence[str]) -> list[str]:
    """Convert an option's value to a list of names. The value may be one name, comma-separated names, or a list.

    A name that contains commas is kept whole if it is in `known`.
    """
    given = category if isinstance(category, Iterable) and not isinstance(category, str) else [category]
    return [str(name).strip() for name in split_names(map(str, given), known)]


def counted_answers(answers: Sequence[str], category: object) -> tuple[Flags, str, list[str]]:
    """Decide which answers in a survey or poll put the respondent (an element) in a set.

    `answers` are the table's distinct cell texts. The user's option `category` names the answers that count, and by
    default those that mean yes count. Return a Boolean for each answer, a description of the decision for the user, and
    any warnings. Raise LookupError if `category` names an answer that is not in the table and cannot be matched by its
    meaning either.
    """
    kinds = [_kind(answer) for answer in answers]
    written = set(answers) - {""}
    has_x_and_tick = bool(written & {"x", "X"}) and any(re.fullmatch(_TICK, answer) for answer in written)
    # If the table has ticks and x but no other word for no, then x means no.
    if has_x_and_tick and "no" not in kinds:
        kinds = ["no" if answer in ("x", "X") else kind for answer, kind in zip(answers, kinds, strict=True)]
    # If some cell says no explicitly, an empty cell means "unanswered" rather than "no".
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
    # Warn of unrecognised answers if those that count are words such as yes. Digits may be ratings, so get no warning.
    strays = [repr(answers[at][:40]) for at in np.flatnonzero(~counts).tolist() if kinds[at] is None]
    chosen = [answers[at] for at in np.flatnonzero(counts).tolist()]
    if strays and all(is_answer(answer) and not answer.isdecimal() for answer in chosen):
        notes.append(f"these answers are not recognised, and count as no burden: {listed(strays)}; see --category")
    return counts, in_words, notes


def _kind(answer: str) -> str | None:
    """Classify an answer as "yes", "no", "maybe" or "unknown", or return None if it is none of these."""
    patterns = {"yes": YES, "no": NO, "maybe": _MAYBE, "unknown": _UNKNOWN}
    return next((kind for kind, pattern in patterns.items() if pattern.fullmatch(answer)), None)


def _matches(name: str, answers: Sequence[str], kinds: list[str | None]) -> Flags:
    """Return a mask of the `answers` (distinct cell texts) that the user means by `name`.

    These are the answers spelled like `name`, ignoring case. If there are none, or if `name` is "yes", "no" or "maybe",
    they are all answers with the same meaning, so that "yes" also matches "x". `kinds` gives the meaning of each
    answer.
    """
    key = name.casefold()
    is_same = np.array([(answer or "empty").casefold() == key for answer in answers], dtype=bool)
    if is_same.any() and key not in ("yes", "no", "maybe"):
        return is_same
    if not name or _kind(name) is None or not any(answer and is_answer(answer) for answer in answers):
        raise LookupError(f"--category names {name!r}, but the answers are {[a for a in answers if a][:20]}")
    return np.array([kind == _kind(name) for kind in kinds], dtype=bool)


def _in_words(answers: Sequence[str], counts: Flags) -> str:
    """Describe for the user which answers put an element in a set (those true in `counts`), and which do not."""
    names = [repr(answer) if answer else "an empty cell" for answer in answers]
    chosen = [name for name, is_chosen in zip(names, counts, strict=True) if is_chosen]
    others = [name for name in names if name not in chosen]
    rest = f", and not {listed(others)}" if others else ""
    return f"what counts as a burden is {listed(chosen)}{rest}" if chosen else "no answer counts as a burden"
