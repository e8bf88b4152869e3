"""Any text as ASCII that plain pdflatex sets, and never runs."""

import re
import unicodedata

from ..mathematics import COMMANDS, pieces
from ..printable import printable

_SYMBOLS = COMMANDS | {
    **{"√": "surd", "⊂": "subset", "∤": r"not\vert", "\\": "backslash", "~": "sim"},
}
_LETTERS = {
    **{letter: f"$\\{name}$" for letter, name in _SYMBOLS.items()},
    **{letter: f"\\{letter}" for letter in "#$%&_"},
    **{letter: f"$\\{letter}$" for letter in "{}"},
    **{letter: f"${letter}$" for letter in "<>"},
    # After \\ or \item, a bare [ or * would be read as an argument.
    **{letter: f"{{{letter}}}" for letter in "[]*"},
    **{"^": r"\textasciicircum{}", '"': "''", "`": r"\`{}", "’": "'", "“": "``", "”": "''"},
    **{"−": "$-$", "–": "--", "—": "---", "²": "$^2$", "³": "$^3$"},
    **{"†": r"$^\dagger$", "‡": r"$^\ddagger$"},
}
# Lists of numbers may be broken across lines, and "--" is no dash.
_BREAK = re.compile(r"(?<=,)(?=\S)|(?<=-)(?=-)")


def latex_text(text: str) -> str:
    r"""The text on one line, with its formulas in math mode.

    >>> print(latex_text("ϑ_max ≤ √q & 5%"))
    $\vartheta_{\mathrm{max}}\le \sqrt{q}$ \& 5\%
    """
    line = printable(" ".join(text.split()))
    parts = (f"${piece.latex}$" if piece.latex else _literal(piece.text) for piece in pieces(line))
    # "$$" would open a display.
    return re.sub(r"(?<!\\)\$(?=\$)", "${}", "".join(parts))


def _literal(text: str) -> str:
    return r"\allowbreak{}".join("".join(map(_letter, piece)) for piece in _BREAK.split(text))


def _letter(letter: str) -> str:
    if letter in _LETTERS:
        return _LETTERS[letter]
    if letter.isascii():
        return letter
    base = unicodedata.normalize("NFD", letter)[0]
    return base if base.isascii() and base.isalpha() else f"(U+{ord(letter):04X})"
