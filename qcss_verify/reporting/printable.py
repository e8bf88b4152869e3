"""Text that any terminal can show."""

import re
import unicodedata

_SPELLINGS = {
    "ϑ": "vartheta",  # the paper's ϑ and θ are different quantities
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~",
    "√": "sqrt ",
    "−": "-",
    "–": "-",
    "—": "--",
    "·": "*",
    "×": "x",
    "±": "+-",
    "→": "->",
    "∞": "infinity",
    "…": "...",
    "²": "^2",
    "³": "^3",
    "⌊": "floor(",
    "⌋": ")",
    "∈": "in",
    "⊂": "subset of",
    "Σ": "sum",
    "’": "'",
    "“": '"',
    "”": '"',
    "†": "+",
    "‡": "++",
}
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Escape control characters, since text from a file could steer the terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def spelled_out(text: str, encoding: str = "ascii") -> str:
    """Write every character that the encoding lacks in ASCII.

    >>> spelled_out("τ ≤ √(2q)")
    'tau <= sqrt (2q)'
    """
    if encoding.lower() in ("utf-8", "utf8"):
        return text
    return "".join(
        letter if letter.encode(encoding, "ignore") else _spelling(letter) for letter in text
    )


def _spelling(letter: str) -> str:
    if letter in _SPELLINGS:
        return _SPELLINGS[letter]
    name = unicodedata.name(letter, "")
    if name.startswith("GREEK SMALL LETTER"):
        return name.split()[3].lower()
    return ascii(letter)[1:-1]
