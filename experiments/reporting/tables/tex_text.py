"""Escapes, measures and wraps arbitrary text for pdfLaTeX without any packages."""

import re
import unicodedata

_GREEK_NAMES = """
    alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon varphi chi psi
    omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega
"""
_MATHS = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK_NAMES.split(), strict=True))
_MATHS |= {"×": "times", "≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "±": "pm", "·": "cdot"}
_MATHS |= {"→": "rightarrow", "←": "leftarrow", "∞": "infty", "µ": "mu", "ς": "varsigma", "ℓ": "ell"}
_COMMANDS = {"\\": "textbackslash", "~": "textasciitilde", "^": "textasciicircum", "<": "textless", ">": "textgreater"}
_COMMANDS |= {"|": "textbar", "…": "dots", "–": "textendash", "—": "textemdash", "‘": "textquoteleft"}
_COMMANDS |= {"’": "textquoteright", "“": "textquotedblleft", "”": "textquotedblright", "ß": "ss", "ı": "i"}
_COMMANDS |= {"æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L"}
_ESCAPES = (
    {char: "\\" + char for char in "&%$#_{}"}
    | {char: f"\\{name}{{}}" for char, name in _COMMANDS.items()}
    | {char: f"$\\{name}$" for char, name in _MATHS.items()}
    # At the start of a row, the first two would be read as arguments of the \\ before them. The others form ligatures.
    | {"[": "{[}", "*": "{*}", "-": "{-}", "`": "{`}", "'": "{'}"}
    | {'"': '\\texttt{"}', "−": "$-$", "²": "$^2$", "³": "$^3$", "°": "$^\\circ$"}
)
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc", strict=True)
)

UNKNOWN_CHARACTER = r"\providecommand{\fkssChar}[2]{{[}U+#1]}"
"""The default definition of the macro for a character that LaTeX's own fonts lack.

Its arguments are the code point, which it prints, and the character. A document with the fonts may print that instead.
"""
_UNKNOWN_EM = 5.5
# No character of Computer Modern is wider than its class here.
_EM = dict.fromkeys(" .,:;!il'[]|", 0.34) | dict.fromkeys("()fjrst-I", 0.4) | dict.fromkeys("0123456789acegoz_/*", 0.5)
_EM |= dict.fromkeys("bdhknpquvxy", 0.56) | dict.fromkeys("mMW%#—…æÆœŒ→←∞", 1.05)
_OTHER_EM = 0.8


def escaped(text: str) -> str:
    """Escape text for LaTeX. A character that LaTeX's own fonts lack is replaced by its code point."""
    return "".join(_known(char) or _by_code_point(char) for char in unicodedata.normalize("NFC", text))


def width_in_em(text: str) -> float:
    """Return an upper bound on the width of a text in Computer Modern, in em."""
    return sum(_EM.get(char, _OTHER_EM) if _known(char) else _UNKNOWN_EM for char in text)


def wrapped(text: str, max_em: float) -> list[str]:
    """Break a text into lines that are at most `max_em` wide.

    Lines break after a space or a punctuation mark. A word is split only if it is too long for any line.
    """
    lines = [""]
    for word in re.findall(r"[^ ,_/=-]*[ ,_/=-]*", unicodedata.normalize("NFC", text)):
        for piece in [word] if width_in_em(word.rstrip()) <= max_em else word:
            if lines[-1] and width_in_em((lines[-1] + piece).rstrip()) > max_em:
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines]


def _known(char: str) -> str | None:
    """Return the LaTeX for a character, or None if LaTeX's own fonts lack it."""
    if char in _ESCAPES:
        return _ESCAPES[char]
    if " " <= char <= "~":
        return char
    letter, *accents = list(unicodedata.normalize("NFD", char))
    if len(accents) == 1 and accents[0] in _ACCENTS and letter.isascii() and letter.isalpha():
        return "\\" + _ACCENTS[accents[0]] + ("{\\i}" if letter == "i" and accents[0] < "\u0320" else f"{{{letter}}}")
    return None


def _by_code_point(char: str) -> str:
    return f"\\fkssChar{{{ord(char):04X}}}{{{char if char.isprintable() else ''}}}"
