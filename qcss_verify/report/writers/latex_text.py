"""Any text as ASCII that plain pdflatex sets, and never runs."""

import re
import unicodedata

from ..printable import printable

_GREEK = {
    **{letter: unicodedata.name(letter).split()[-1].lower() for letter in "αβγδεζηθικμνξπρστφχψω"},
    **{letter: unicodedata.name(letter).split()[-1].title() for letter in "ΓΔΘΞΠΣΦΨΩ"},
    **{"λ": "lambda", "Λ": "Lambda", "ϑ": "vartheta"},
}
_SYMBOLS = _GREEK | {
    **{"≤": "le", "≥": "ge", "≠": "ne", "≈": "approx", "√": "surd", "·": "cdot", "×": "times"},
    **{"±": "pm", "→": "to", "∞": "infty", "⌊": "lfloor", "⌋": "rfloor", "∈": "in"},
    **{"⊂": "subset", "†": "dagger", "…": "ldots", "|": "vert", "\\": "backslash", "~": "sim"},
}
_LETTERS = {
    **{letter: f"$\\{name}$" for letter, name in _SYMBOLS.items()},
    **{letter: f"\\{letter}" for letter in "#$%&_"},
    **{letter: f"$\\{letter}$" for letter in "{}"},
    **{letter: f"${letter}$" for letter in "<>"},
    # After \\ or \item, a bare [ or * would be read as an argument.
    **{letter: f"{{{letter}}}" for letter in "[]*"},
    **{"^": r"\textasciicircum{}", '"': "''", "`": r"\`{}", "’": "'", "−": "$-$"},
    **{"–": "--", "—": "---", "²": "$^2$", "³": "$^3$"},
}
_GROUP = r"\((?:[^()]|\([^()]*\))*\)"
_FORMULA = re.compile(
    rf"(?P<theta>[ϑθ])_(?P<index>max|opt)"
    rf"|(?P<sign>[√^])(?P<operand>{_GROUP}|[−+]?[0-9]+(?:\.[0-9]+)?|[A-Za-zμ](?![A-Za-z]))"
)
# Lists of numbers may be broken across lines, and "--" is no dash.
_BREAK = re.compile(r"(?<=,)(?=\S)|(?<=-)(?=-)")
_LONGEST_FORMULA = 60


def latex_text(text: str) -> str:
    r"""The text on one line, with roots, powers and ϑ's subscripts set as mathematics.

    >>> print(latex_text("ϑ_max ≤ √q & 5%"))
    $\vartheta_{\mathrm{max}}$ $\le$ $\sqrt{\mbox{q}}$ \& 5\%
    """
    return _typeset(printable(" ".join(text.split())))


def _typeset(text: str) -> str:
    parts, done = [], 0
    for match in _FORMULA.finditer(text):
        # A formula is a box that cannot be broken across lines.
        if len(match[0]) <= _LONGEST_FORMULA:
            parts += [_literal(text[done : match.start()]), _formula(match)]
            done = match.end()
    # "$$" would open a display.
    return re.sub(r"(?<!\\)\$(?=\$)", "${}", "".join([*parts, _literal(text[done:])]))


def _formula(match: re.Match[str]) -> str:
    if match["theta"]:
        return f"$\\{_GREEK[match['theta']]}_{{\\mathrm{{{match['index']}}}}}$"
    operand = match["operand"]
    inner = _typeset(operand[1:-1] if operand.startswith("(") else operand)
    if match["sign"] == "√":
        return f"$\\sqrt{{\\mbox{{{inner}}}}}$"
    return f"\\textsuperscript{{{inner}}}"


def _literal(text: str) -> str:
    return r"\allowbreak{}".join("".join(map(_letter, piece)) for piece in _BREAK.split(text))


def _letter(letter: str) -> str:
    if letter in _LETTERS:
        return _LETTERS[letter]
    if letter.isascii():
        return letter
    base = unicodedata.normalize("NFD", letter)[0]
    return base if base.isascii() and base.isalpha() else f"(U+{ord(letter):04X})"
