"""Finds the formulas in plain text, and writes each as LaTeX, from which the page gets MathML.

The catalogue and the stores hold formulas as a terminal shows them, such as "(q + √q)/2", alone
or inside a sentence. That text is their one source. Only what fits this grammar is converted, so
a store's text can never become a command:

    formula = term, then any number of (operator, term)
    term    = an optional sign, then factors side by side, as in 2p(q − 1)
    factor  = "√" atom, or an atom with an optional subscript and an optional power or prime
    atom    = a number, a letter, a name, or formulas between brackets, separated by commas
"""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

_GREEK = {
    **{letter: unicodedata.name(letter).split()[-1].lower() for letter in "αβγδζηθικμνξπρστχψω"},
    **{letter: unicodedata.name(letter).split()[-1].title() for letter in "ΓΔΘΞΠΣΦΨΩ"},
    **{"λ": "lambda", "Λ": "Lambda", "ϑ": "vartheta", "ε": "varepsilon", "φ": "varphi"},
}
# Each sign's command in LaTeX's math mode.
COMMANDS = _GREEK | {
    **{"≤": "le", "≥": "ge", "≠": "ne", "≈": "approx", "≡": "equiv", "→": "to", "∈": "in"},
    **{"·": "cdot", "×": "times", "±": "pm", "∞": "infty", "…": "ldots", "|": "vert"},
    **{"⌊": "lfloor", "⌋": "rfloor", "⌈": "lceil", "⌉": "rceil"},
}
_CLOSING = {"(": ")", "[": "]", "⌊": "⌋", "⌈": "⌉", "|": "|"}
_RELATION = "[=≤≥≠≈≡→∈<>]"
# A relation needs its spaces, so that p=2 stays the text that a command takes.
_OPERATOR = rf" (?:{_RELATION}|[−+±×·]) |[−+·×/]|\.\.| mod | \| "
_WORD_OPERATORS = {" mod ": r"\bmod ", " | ": r"\mid "}
_NUMBER = r"(?<![A-Za-z])([0-9]+(?:\.[0-9]+)?)(?:e([-+]?[0-9]+))?"
_LETTER = f"[A-Za-z](?![A-Za-z])|[∞{''.join(_GREEK)}]"
_WORD = "[A-Za-z]{2,}[0-9]*"
# Longer words are prose, unless they are an index or a function, or stand beside an operator.
_NAME = (
    r"(?<=_)(?:max|opt|auto|cross|best)\b"
    r"|(?:gcd|lcm|min|max|log|Tr|GF|lpf|isprime|issquare|legendre)(?=\()"
    rf"|{_WORD}(?=[·^²³]| [−+] )|(?<=[·^√⌊⌈]){_WORD}|(?<= [−+] ){_WORD}"
)
_START = re.compile(r"(?:(?<![^ ])|(?<=^\()|(?<= \())\S")
_END = re.compile(r"[.,;:)]*(?: |$)")
# Letters that are words or parts of a name, though they fit the grammar.
_PROSE = re.compile(r"[aI]|(?:^|(?<=[.:] ))A(?= )|(?<=Family )[A-Z]|C/A")
_LONGEST = 100  # letters of one formula, which bounds the depth of the recursion too


class Piece(NamedTuple):
    text: str
    latex: str | None = None  # for math mode; None for prose


class _NoFormula(Exception):
    pass


@lru_cache(maxsize=4096)
def pieces(text: str) -> tuple[Piece, ...]:
    r"""Cut a text into prose and formulas.

    >>> for piece in pieces("lives in Z_(2^n − 1), so ϑ ≤ √(2q)"):
    ...     print(piece.latex or piece.text.strip())
    lives in
    Z_{2^{n}-1}
    , so
    \vartheta \le \sqrt{2q}
    """
    found, done = [], 0
    for word in _START.finditer(text):
        if word.start() >= done and (formula := _formula_at(text, word.start())):
            found += [Piece(text[done : word.start()]), formula]
            done = word.start() + len(formula.text)
    found.append(Piece(text[done:]))
    return tuple(piece for piece in found if piece.text)


def _formula_at(text: str, start: int) -> Piece | None:
    """Return the longest formula that starts here and ends where a word does."""
    reader = _Reader(text, start)
    # A claim stands alone in a table, with its relation: "≤ √q + 1".
    latex = _signs(reader.take(f"{_RELATION} ")) if start == 0 else ""
    longest = None
    step = reader.optional(reader.term)
    while step:
        latex += step
        if _END.match(text, reader.at):
            longest = Piece(text[start : reader.at], latex.strip())
        step = reader.optional(reader.next_term)
    if longest is None or re.fullmatch(r"[][0-9.,/+() ]+", longest.text):
        return None  # bare numbers look the same as prose
    prose = _PROSE.match(text, start)
    return None if prose and prose[0] == longest.text else longest


def _signs(text: str) -> str:
    letters = text.replace(" ", "").replace("−", "-").replace("..", "…")
    return "".join(f"\\{COMMANDS[each]} " if each in COMMANDS else each for each in letters)


class _Reader:
    """A method for each rule of the grammar, which returns LaTeX or raises `_NoFormula`."""

    def __init__(self, text: str, start: int) -> None:
        self._text = text
        self._stop = start + _LONGEST
        self._within_bars = False
        self.at = start

    def take(self, pattern: str) -> str:
        """Step over the pattern and return its text, or "" if it is not next."""
        match = re.compile(pattern).match(self._text, self.at)
        if match is None or match.end() > self._stop:
            return ""
        self.at = match.end()
        return match[0]

    def optional(self, rule: Callable[[], str]) -> str:
        before = self.at, self._within_bars
        try:
            return rule()
        except _NoFormula:
            self.at, self._within_bars = before
            return ""

    def term(self) -> str:
        latex = _signs(self.take("[−+]")) + self._factor()
        while factor := self.optional(self._factor):
            latex += factor
        return latex

    def next_term(self) -> str:
        operator = self._require(_OPERATOR)
        return (_WORD_OPERATORS.get(operator) or _signs(operator)) + self.term()

    def _require(self, pattern: str) -> str:
        if found := self.take(pattern):
            return found
        raise _NoFormula

    def _formula(self) -> str:
        latex = self.term()
        while step := self.optional(self.next_term):
            latex += step
        return latex

    def _factor(self) -> str:
        if self.take("√"):
            return rf"\sqrt{{{self._operand()}}}"
        latex = self._atom()
        if self.take("_"):
            latex = f"{latex.rstrip()}_{{{self._operand()}}}"
        if self.take(r"\^"):
            latex = f"{latex.rstrip()}^{{{_signs(self.take('[−+]'))}{self._operand()}}}"
        elif self.take("′"):
            latex = rf"{latex.rstrip()}^{{\prime}}"
        elif raised := self.take("[²³]"):
            latex = f"{latex.rstrip()}^{{{unicodedata.digit(raised)}}}"
        return latex

    def _operand(self) -> str:
        """Read what stands under a root or in a script, where round brackets only group."""
        latex = self._atom().strip()
        return latex[1:-1] if latex.startswith("(") else latex

    def _atom(self) -> str:
        if number := self.take(_NUMBER):
            digits, _, power = number.partition("e")
            return rf"{{{digits}\cdot 10^{{{int(power)}}}}}" if power else digits
        if name := self.take(_NAME):
            return rf"\mathrm{{{name}}}"
        if letter := self.take(_LETTER):
            return _signs(letter)
        return self._bracketed()

    def _bracketed(self) -> str:
        # Between bars, the next bar can only be the closing one.
        opening = self._require(r"[(\[⌊⌈]" if self._within_bars else r"[(\[⌊⌈|]")
        outside = self._within_bars
        self._within_bars = opening == "|"
        formulas = [self._formula()]
        while self.take(", ?"):
            formulas.append(self._formula())
        self._within_bars = outside
        closing = self._require(re.escape(_CLOSING[opening]))
        return _signs(opening) + ",".join(formulas) + _signs(closing)
