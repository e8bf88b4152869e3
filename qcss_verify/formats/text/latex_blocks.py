"""Find the matrices and tables of a LaTeX source, and split them into cells."""

import cmath
import functools
import re
from collections import Counter
from dataclasses import dataclass

from ...errors import InputError
from ..core.file_limits import require_shallow
from ..core.request import Request
from .numerals import parse_number

_USUAL = re.compile(r"(?:[pb]|[pb]?small)matrix\*?")
_BOUNDARY = re.compile(r"\\(begin|end)\s*\{([a-zA-Z]{0,8}matrix\*?|array|tabular|longtable)\}")
# Escapes are matched too, so that \% starts no comment while \\% does.
_COMMENT = re.compile(r"(\\[\\%])|%[^\n]*")
_NOT_TYPESET = re.compile(
    r"\\begin\{(comment|verbatim|lstlisting)\}.*?(?:\\end\{\1\}|\Z)"
    r"|\\iffalse\b.*?(?:\\else\b|\\fi\b|\Z)|\\end\{document\}.*",
    re.DOTALL,
)
_COLUMN_SPEC = re.compile(r"\s*(?:\[[a-z]\])?\s*(?:\{(?:[^{}]|\{[^{}]*\})*+\})?")
_ROW_END = re.compile(r"(\\\\\*?(?:\[[^\]\n]{0,40}\])?|\\cr\b)")
_SPACING = re.compile(
    r"\\(?:[hv]?phantom|cline|cmidrule)\s*(?:\{[^{}]*\}|-)|\\[,;:! ]|~"
    r"|\\(?:q?quad|hline|hfill|(?:top|mid|bottom)rule)\b"
)
_BARRED_ONE = re.compile(r"\\(?:bar|overline) ?1")
# Braces are gone by now, so \omega_{12}^{-1} has become \omega_12^-1.
_POWER = re.compile(
    r"(?P<sign>[+-]?)(?P<root>\\(?:omega|xi|zeta)|[wW])(?:_(?P<order>[1-9][0-9]{0,6}))?"
    r"(?:\^(?P<power>-?[0-9]{1,9}))?(?:_(?P<late_order>[1-9][0-9]{0,6}))?"
)
_FONT = re.compile(
    r"\\(?:math(?:bf|rm|it|sf|tt)|text(?:bf|rm|it|tt)?|mbox|boldsymbol|bm|bf|rm|"
    r"(?:script|display|text)style)\b|[{}$]"
)


@dataclass(eq=False)
class LatexBlock:
    line: int
    rows: list[list[str]]
    lines: list[int]
    is_usual: bool = False  # a pmatrix, bmatrix or smallmatrix
    is_tabular: bool = False
    has_superscript: bool = False
    row_form: str | None = None  # how rows without & were split

    @functools.cached_property
    def shape(self) -> tuple[int, int]:
        """By the commonest row, so that a ragged one is reported as such."""
        widths = Counter(map(len, self.rows)).most_common(1)
        return len(self.rows), widths[0][0] if widths else 0

    @functools.cached_property
    def words(self) -> set[str]:
        return set().union(*self.rows)

    @functools.cached_property
    def numeric_share(self) -> float:
        """The share of numbers among the cells that are not empty."""
        strangers = {word for word in self.words if word and not _is_entry(word)}
        if not strangers:
            return float(any(self.words))
        cells = [cell for row in self.rows for cell in row if cell]
        return sum(cell not in strangers for cell in cells) / len(cells)

    @functools.cached_property
    def has_symbols(self) -> bool:
        """Whether an entry is a power of a root, or has a bar for its minus."""
        return any(_POWER.fullmatch(word) or _BARRED_ONE.fullmatch(word) for word in self.words)

    @property
    def is_member(self) -> bool:
        # \begin{pmatrix} i \\ j \end{pmatrix} holds indices, not imaginary units.
        units = {word.lstrip("+-") for word in self.words} & {"i", "j", "I", "J"}
        are_indices = len(units) > 1 or units & {"I", "J"}
        return self.numeric_share == 1 and not (self.is_tabular or are_indices)


def _is_entry(word: str) -> bool:
    return parse_number(word) is not None or any(p.fullmatch(word) for p in (_POWER, _BARRED_ONE))


def symbols_as_numbers(words: set[str], request: Request) -> dict[str, str]:
    """The number that each power of a root, or barred 1, stands for."""
    numbers = dict.fromkeys(filter(_BARRED_ONE.fullmatch, words), "-1")
    unordered = set()
    for match in filter(None, map(_POWER.fullmatch, sorted(words))):
        subscript = match["order"] or match["late_order"]
        order = int(subscript or request.alphabet or 0)
        if not subscript:
            unordered.add(match["root"])
            # A larger --alphabet, to make room for −1, would silently change the root too.
            if not order or len(unordered) > 1 or (order % 2 and any(w[:1] == "-" for w in words)):
                raise InputError(
                    f"{match['root']} needs its order: as a subscript, or as --alphabet if every "
                    "entry is a power of it"
                )
        name = match["root"] + (f"_{subscript}" if subscript else "")
        request.assume(f"{name} is exp(2πi/{order})")
        turns = int(match["power"] or 1) % order / order + (match["sign"] == "-") / 2
        value = cmath.exp(1j * cmath.tau * turns)
        numbers[match[0]] = f"{value.real:.16f}{value.imag:+.16f}i"
    return numbers


def find_blocks(text: str, *, digits_are_entries: bool) -> list[LatexBlock]:
    """The innermost matrices, in order. One that another only wraps counts once."""
    text = _COMMENT.sub(lambda match: match[1] or "", text)
    text = _NOT_TYPESET.sub(lambda match: "\n" * match[0].count("\n"), text)
    blocks: list[LatexBlock] = []
    opened: list[tuple[re.Match[str], int, int]] = []
    line, position = 1, 0
    for mark in _BOUNDARY.finditer(text):
        line += text.count("\n", position, mark.start())
        position = mark.start()
        if mark[1] == "begin":
            opened.append((mark, line, len(blocks)))
            require_shallow(len(opened))
            continue
        if not opened or opened[-1][0][2] != mark[2]:
            raise InputError(f"\\end{{{mark[2]}}} on line {line} has no matching \\begin")
        begin, first_line, earlier = opened.pop()
        if len(blocks) == earlier:
            blocks.append(_block(text[begin.end() : mark.start()], begin[2], first_line))
            _split_bare_rows(blocks[-1], digits_are_entries)
        if len(blocks) == earlier + 1:
            blocks[-1].is_usual |= bool(_USUAL.fullmatch(begin[2]))
            after = text[mark.end() : mark.end() + 40]
            blocks[-1].has_superscript |= bool(re.match(r"\s*(?:\\right[)\]]\s*)?[\^']", after))
    if opened:
        raise InputError(f"\\begin{{{opened[-1][0][2]}}} on line {opened[-1][1]} is never ended")
    return blocks


def _block(body: str, environment: str, line: int) -> LatexBlock:
    block = LatexBlock(line, [], [], is_tabular=environment in ("tabular", "longtable"))
    pattern = re.compile(r"(?:\[[lcr]\])?") if "matrix" in environment else _COLUMN_SPEC
    spec = pattern.match(body)
    assert spec is not None
    line += spec[0].count("\n")
    for text in _ROW_END.split(body[spec.end() :])[::2]:
        if (cells := _cells(text)) != [""]:
            block.rows.append(cells)
            block.lines.append(line + text.count("\n", 0, len(text) - len(text.lstrip())))
        line += text.count("\n")
    return block


def _split_bare_rows(block: LatexBlock, digits_are_entries: bool) -> None:
    """To save space, papers write a row as "0312" or "0, 3, 1, 2", without any &."""
    if block.is_tabular or not block.rows or any(len(row) > 1 for row in block.rows):
        return
    texts = [text for (text,) in block.rows]
    listed = [re.split(r" ?, ?| ", text.rstrip(", ")) for text in texts]
    # Letters may stand among the digits, so that a row with a typo is seen to be one.
    are_strings = all(map(str.isalnum, texts)) and any(re.fullmatch("[0-9]{2,}", t) for t in texts)
    # Two parts could be one number, as "0,5" is, or a difference.
    if max(map(len, listed)) > 2:
        block.rows, block.row_form = listed, "commas or spaces part the entries"
    elif digits_are_entries and are_strings:
        block.rows, block.row_form = list(map(list, texts)), "each digit is an entry"


def _cells(row: str) -> list[str]:
    if re.search(r"[\\{$~]", row):
        row = _SPACING.sub(" ", row).replace("{,}", ".")
        row = _FONT.sub("", row).replace(r"\imath", "i").replace(r"\jmath", "j")
    # A space between digits stays, so that a missing & does not join two entries.
    row = " ".join(row.split()).replace(" &", "&").replace("& ", "&")
    if re.search(r"[+\-ij]", row):
        row = re.sub(r"(?<=[+-]) | (?=[+-][ 0-9.]{0,40}[ij])| (?=[ij])", "", row)
    cells = row.rstrip("&").split("&")
    if len(cells) == 1 and re.fullmatch(r"[+\- ]+", row):
        return list(row.replace(" ", ""))
    return cells
