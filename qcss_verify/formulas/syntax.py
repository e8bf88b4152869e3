"""From the text of a formula to its tree, and from a tree to the notation of a paper.

Python's spelling and a paper's are both read: `(p + sqrt(p)) / 2` and `(p + √p)/2` give one tree.
No text is ever run.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from ..errors import InputError, excerpt

MAX_LENGTH = 400
MAX_NESTING = 20

COMPARISONS = ("=", "≠", "<", "≤", ">", "≥", "|")  # a | b says that a divides b
# Each function, and its number of arguments. lpf is the least prime factor.
FUNCTIONS = {"floor": 1, "ceil": 1, "abs": 1, "lpf": 1, "gcd": 2, "min": 2, "max": 2}
_JOINING_WORDS = ("and", "or", "not", "if", "else")
KEYWORDS = (*_JOINING_WORDS, "mod", "sqrt", *FUNCTIONS)
# These are functions only before a bracket, so a family may also have parameters of these names.
FUNCTIONS |= {"isprime": 1, "issquare": 1, "legendre": 2}

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_NAME = r"[^\W\d²³][^\W²³]*"
_TOKEN = re.compile(rf"{_NUMBER}|(?i:\\?sqrt(?=[0-9])|\\cdot)|\\?{_NAME}|\*\*|//|[<>=!]=|\S")
_SYNONYMS = {
    **{"sqrt": "√", "\\sqrt": "√", "**": "^", "-": "−", "*": "·", "×": "·", "\\cdot": "·"},
    **{"%": "mod", "==": "=", "!=": "≠", "<=": "≤", ">=": "≥"},
}
# Each opening bracket, its closing one, and the function that the pair stands for.
_BRACKETS = {
    **{"(": (")", ""), "{": ("}", ""), "[": ("]", "")},
    **{"⌊": ("⌋", "floor"), "⌈": ("⌉", "ceil"), "|": ("|", "abs")},
}
_RAISED = {"²": "2", "³": "3"}
_SYNTAX = "write numbers with + - * / ^ sqrt() and brackets, as in (31+sqrt(31))/2"


class Node(NamedTuple):
    """An operator or a function with its operands, or else a number or a letter with its text.

    Two factors that stand side by side, as in 2q, have the operator "beside".
    """

    operator: str
    operands: tuple["Node", ...] = ()
    text: str = ""

    @property
    def is_condition(self) -> bool:
        """Whether it is true or false, rather than a number."""
        return self.operator in (*COMPARISONS, "and", "or", "not", "isprime", "issquare")

    @property
    def letters(self) -> tuple[str, ...]:
        """The letters in it, from left to right."""
        if self.operator == "letter":
            return (self.text,)
        return tuple(letter for operand in self.operands for letter in operand.letters)


@lru_cache(maxsize=1024)
def parse(text: str) -> Node:
    """Parse a number or a condition into its tree.

    >>> written(parse("2**(n//2) + 4*sqrt(q)")), written(parse("p%4 == 3 and K <= p"))
    ('2^⌊n/2⌋ + 4√q', 'p mod 4 = 3 and K ≤ p')
    """
    if len(text) > MAX_LENGTH:
        raise InputError(f"it is longer than {MAX_LENGTH} characters")
    return _Parser(text).whole()


def _joined(operator: str, *operands: Node) -> Node:
    for place, operand in enumerate(operands):
        takes_conditions = operator in ("and", "or", "not") or (operator, place) == ("if", 1)
        if operand.is_condition != takes_conditions:
            wanted = "a comparison" if takes_conditions else "a number"
            raise InputError(f"expected {wanted}, not {excerpt(written(operand))}")
    return Node(operator, operands)


class _Parser:
    """Reads this grammar, with a method for each rule. {x} repeats, and [x] is optional.

    choice     = either [if either else choice]
    either     = both {or both}
    both       = comparison {and comparison}
    comparison = not comparison, or sum {one of the COMPARISONS, then sum}
    sum        = product {± product}
    product    = signed {[· or / or // or mod] signed}
    signed     = {±} atom [^ signed]
    atom       = a number, a letter, √ atom, a function with its arguments, or brackets
    """

    def __init__(self, text: str) -> None:
        tokens = [_SYNONYMS.get(token.lower(), token) for token in _TOKEN.findall(text)]
        self._tokens = ["", *reversed(tokens)]  # a stack, with "" for the end of the text

    def whole(self) -> Node:
        node = self._choice(0)
        self._expect("")
        return node

    def _take(self, *choices: str) -> str | None:
        return self._tokens.pop() if self._tokens[-1] in choices else None

    def _expect(self, token: str) -> None:
        if self._take(token) is None:
            raise self._unexpected(repr(token) if token else "an operator or the end")

    def _unexpected(self, wanted: str) -> InputError:
        found = self._tokens[-1]
        advice = {
            ",": "write decimals with a point, and join conditions with `and`",
            "&": "join conditions with `and`",
        }.get(found, _SYNTAX)
        return InputError(
            f"expected {wanted}, not {excerpt(found) if found else 'the end'}; {advice}"
        )

    def _choice(self, depth: int) -> Node:
        node = self._either(depth)
        if not self._take("if"):
            return node
        condition = self._either(depth + 1)
        self._expect("else")
        return _joined("if", node, condition, self._choice(depth + 1))

    def _either(self, depth: int) -> Node:
        node = self._both(depth)
        while self._take("or"):
            node = _joined("or", node, self._both(depth))
        return node

    def _both(self, depth: int) -> Node:
        node = self._comparison(depth)
        while self._take("and"):
            node = _joined("and", node, self._comparison(depth))
        return node

    def _comparison(self, depth: int) -> Node:
        if self._take("not"):
            return _joined("not", self._comparison(depth + 1))
        node = link = left = self._sum(depth)
        chained = False  # a < b < c means a < b and b < c
        while operator := self._take(*COMPARISONS):
            if chained and "|" in (operator, link.operator):
                raise InputError("a | b says that a divides b; join conditions with `or`")
            link = _joined(operator, left, left := self._sum(depth))
            node, chained = Node("and", (node, link)) if chained else link, True
        return node

    def _sum(self, depth: int) -> Node:
        node = self._product(depth)
        while operator := self._take("+", "−"):
            node = _joined(operator, node, self._product(depth))
        return node

    def _product(self, depth: int) -> Node:
        node = factor = self._signed(depth)
        previous = None
        while operator := self._take("·", "/", "//", "mod") or self._beside(factor):
            if operator == "beside" and previous in ("/", "//", "mod"):
                raise InputError("a/b√c and a/b(c) can be read in two ways; add * or brackets")
            previous, factor = operator, self._signed(depth)
            if operator == "//":
                node = Node("floor", (_joined("/", node, factor),))
            else:
                node = _joined(operator, node, factor)
        return node

    def _beside(self, factor: Node) -> str | None:
        """Tell whether a product continues without its sign.

        That is allowed before a root or a bracket, and between a number and a letter.

        So 2^2n and √2q, which readers take in different ways, are refused.
        """
        following = self._tokens[-1]
        is_name = re.fullmatch(_NAME, following) and following not in _JOINING_WORDS
        while factor.operator == "minus":
            [factor] = factor.operands
        fits = following in ("√", "(", "⌊", "⌈") or (is_name and factor.operator == "number")
        return "beside" if fits else None

    def _signed(self, depth: int) -> Node:
        is_negative = False
        while operator := self._take("+", "−"):
            is_negative ^= operator == "−"
        node = self._atom(depth)
        if raised := self._take(*_RAISED):
            node = _joined("^", node, Node("number", text=_RAISED[raised]))
        elif self._take("^"):
            node = _joined("^", node, self._signed(depth + 1))
        return _joined("minus", node) if is_negative else node

    def _atom(self, depth: int) -> Node:
        if depth > MAX_NESTING:
            raise InputError(f"it is nested more than {MAX_NESTING} deep")
        if self._take("√"):
            if self._tokens[-1] == "[":  # LaTeX's \sqrt[3]{…}
                raise self._unexpected("( or a number")
            return _joined("√", self._atom(depth + 1))
        if opening := self._take(*_BRACKETS):
            closing, function = _BRACKETS[opening]
            node = _joined(function, self._sum(depth + 1)) if function else self._choice(depth + 1)
            self._expect(closing)
            return node
        is_call = self._tokens[-1] in KEYWORDS or self._tokens[-2:-1] == ["("]
        if function := (is_call and self._take(*FUNCTIONS)) or "":
            arguments = []
            for separator in "(,"[: FUNCTIONS[function]]:
                self._expect(separator)
                arguments.append(self._sum(depth + 1))
            self._expect(")")
            return _joined(function, *arguments)
        for kind, pattern in (("number", _NUMBER), ("letter", _NAME)):
            if re.fullmatch(pattern, self._tokens[-1]) and self._tokens[-1] not in KEYWORDS:
                return Node(kind, text=self._tokens.pop())
        raise self._unexpected("a number")


# How tightly each operator binds. "mod" is bracketed in any sum, where readers would disagree.
_RANKS = {
    "if": 0,
    **{"or": 1, "and": 2, "not": 3, **dict.fromkeys(COMPARISONS, 4), "mod": 5, "+": 6, "−": 6},
    **{"·": 7, "beside": 7, "/": 7, "minus": 7, "√": 8, "^": 8},
}
_ATOM = 9
_FENCES = {function: (opening, closing) for opening, (closing, function) in _BRACKETS.items()}


def written(node: Node, least_rank: int = 0) -> str:
    """Write a tree as a paper would print it. `parse` reads that back with the same value."""
    operator, operands = node.operator, node.operands
    rank = _RANKS.get(operator, _ATOM)
    if rank < least_rank:
        return f"({written(node)})"
    if not operands:
        return node.text
    first, last = operands[0], operands[-1]
    if operator == "if":
        return f"{written(first, 1)} if {written(operands[1], 1)} else {written(last)}"
    if operator in _FENCES:
        opening, closing = _FENCES[operator]
        return f"{opening}{written(first, _RANKS['mod'])}{closing}"
    if operator in FUNCTIONS:
        return f"{operator}({', '.join(written(each, 1) for each in operands)})"
    if operator in ("not", "minus", "√"):
        sign = {"not": "not ", "minus": "−", "√": "√"}[operator]
        return sign + written(first, rank + 1)
    if operator == "^":
        exponent = written(last, _ATOM)
        return written(first, _ATOM) + {"2": "²", "3": "³"}.get(exponent, f"^{exponent}")
    if operator == "mod":
        return f"{written(first, _RANKS['^'])} mod {written(last, _RANKS['^'])}"
    left, right = written(first, rank), written(last, rank + 1)
    if operator in ("·", "beside"):
        # A word, or a factor after a division, would be misread without its dot.
        is_brief = not re.match(r"[0-9.|]|[^\W²³]{2}", right) and first.operator != "/"
        is_wanted = first.text.isdigit() or (operator == "beside" and right[0] in "√(⌊⌈")
        return left + ("" if is_brief and is_wanted else "·") + right
    return f"{left}/{right}" if operator == "/" else f"{left} {operator} {right}"
