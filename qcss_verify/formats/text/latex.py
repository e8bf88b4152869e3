"""LaTeX sources. Each numeric matrix is a member; failing that, one table is read as CSV."""

import bisect
import cmath
import functools
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...qcss import QCSS
from ..core.file_limits import require_shallow
from ..core.layout import times
from ..core.request import ReadRequest, listed
from ..core.table import Declaration, Origin, RawTable, declaration_of, find_declarations
from ..core.variables import chosen_table
from .delimited import read_delimited
from .numerals import number_table, parse_number

# --- Find the matrices and tables of a LaTeX source, and split them into cells.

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
        """The number of rows and the commonest width, so that a ragged row is reported as such."""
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


def symbols_as_numbers(words: set[str], request: ReadRequest) -> dict[str, str]:
    """Return the number that each power of a root, or each barred 1, stands for."""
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
    """Find the innermost matrices and tables, in order. One that another only wraps counts once."""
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
    """Split rows that have no &. To save space, papers write a row as "0312" or "0, 3, 1, 2"."""
    if block.is_tabular or not block.rows or any(len(row) > 1 for row in block.rows):
        return
    texts = [text for (text,) in block.rows]
    listed = [re.split(r" ?, ?| ", text.rstrip(", ")) for text in texts]
    # Letters may stand among the digits, so that a row with a typo is seen to be one.
    are_strings = all(map(str.isalnum, texts)) and any(re.fullmatch("[0-9]{2,}", t) for t in texts)
    # Two parts could be one number, as "0,5" is, or a difference.
    if max(map(len, listed)) > 2:
        block.rows, block.row_form = listed, "commas or spaces separate the entries"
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


# --- A LaTeX source: its numeric matrices, each a member, or else one of its tables.

_AMSMATH_COLUMNS = 10


def read_latex(text: str, request: ReadRequest) -> RawTable:
    declarations = find_declarations(text)
    # Beyond ten symbols, "12" can only be one exponent.
    alphabet = max([request.alphabet or 0, *(each.alphabet for each in declarations)])
    blocks = find_blocks(text, digits_are_entries=alphabet <= 10)
    # The plain matrices are numbered first, so that users' existing --select values keep working.
    plain = [b for b in blocks if b.is_member and b.is_usual and not b.has_symbols]
    others = [b for b in blocks if b.is_member and (b.has_symbols or not b.is_usual)]
    members = plain + others
    tabulars = [block for block in blocks if block.is_tabular or not block.is_usual]
    if tabulars and (request.variable or request.columns or not members):
        return _read_tabular(tabulars, request)
    if not members:
        raise InputError(
            "the LaTeX source has no pmatrix, array or tabular whose entries are all numbers"
            + (f"; skipped on {_lines(blocks)}" if blocks else "")
        )
    declared = _declared(plain, declarations)
    chosen = _default_choice(plain, others)
    # With --flock, the members of a lone matrix are groups of its rows.
    if request.select and not (len(chosen) == 1 and request.flock):
        request.applied.add("select")
        chosen = [members[index] for index in request.select.indices(len(members))]
    elif len(chosen) < len(members):
        is_chosen = set(chosen).__contains__
        left_out = [index for index, block in enumerate(members) if not is_chosen(block)]
        request.warn(
            "only pmatrix, bmatrix and smallmatrix of plain numbers are read, not the matrices on "
            f"{_lines([members[index] for index in left_out])}, which --select numbers "
            + listed(left_out)
        )
    table = _table(chosen, members, request)
    if not len(chosen) == len(members) == len(declared):
        request.assume(
            f"{len(chosen)} of the {len(members)} numeric matrices are read, from line "
            f"{min(b.line for b in chosen)} to line {max(b.lines[-1] for b in chosen)}"
        )
    _note_doubts(blocks, chosen, request)
    alphabets = {declared.get(block) for block in chosen}
    if len(alphabets) > 1:
        raise InputError("the matrices belong to sets of different alphabets: give --select")
    table.alphabet = alphabets.pop()
    table.are_exponents = table.shape_is_declared = table.alphabet is not None
    if table.shape_is_declared or len(table.values) > 1:
        table.reshape_rows((len(chosen), len(chosen[0].rows)))
    return table


def _default_choice(plain: list[LatexBlock], others: list[LatexBlock]) -> list[LatexBlock]:
    """Choose the matrices to read without --select, in the order of the source."""
    if not plain:
        return [block for block in others if block.is_usual] or others
    # In a set of powers of a root, a member that holds only ±1 has no symbol.
    are_values = not any("0" in block.words for block in plain)
    alike = [b for b in others if are_values and b.is_usual and b.shape == plain[0].shape]
    return sorted(plain + alike, key=lambda block: block.lines[0])


def _read_tabular(blocks: list[LatexBlock], request: ReadRequest) -> RawTable:
    """Read a table as CSV, so that it may have a header, labels and strings."""
    named = {f"table{number}": block for number, block in enumerate(blocks, start=1)}
    if len(named) > 1 and request.variable is None:
        known = listed(f"{name} (line {block.line})" for name, block in named.items())
        raise InputError(f"the source has several tables: {known}. Choose one with --variable")
    return chosen_table(
        list(named), list(named), lambda name, r: _tabular(named[name], r), request, "table"
    )


def _tabular(block: LatexBlock, request: ReadRequest) -> RawTable:
    request.assume(f"it starts on line {block.line}")
    numbers = symbols_as_numbers(block.words, request)
    lines: list[str | None] = [None] * max(block.lines, default=0)
    end = 0
    for line, row in zip(block.lines, block.rows, strict=True):
        # Rows that share a line of the source follow it.
        end = max(line, end + 1)
        lines += [None] * (end - len(lines))
        cells = (numbers.get(cell, cell) for cell in row)
        lines[end - 1] = ";".join(re.sub(r"^[(\[]|[)\]]$", "", c).replace(",", ";") for c in cells)
    table = read_delimited(lines, None, request)
    table.format = "LaTeX table"
    return table


def write_latex(qcss: QCSS, path: Path, origin: Origin | None) -> None:
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(f"% {declaration_of(qcss, origin)}\n")
        if qcss.shape[2] > _AMSMATH_COLUMNS:
            file.write(f"\\setcounter{{MaxMatrixCols}}{{{qcss.shape[2]}}}\n")
        for index, member in enumerate(qcss.exponents):
            rows = " \\\\\n".join(" & ".join(map(str, row)) for row in member.tolist())
            file.write(f"\\[ C^{{{index}}} = \\begin{{pmatrix}}\n{rows}\n\\end{{pmatrix}} \\]\n")


def _lines(blocks: list[LatexBlock]) -> str:
    return f"line{'s' if len(blocks) > 1 else ''} {listed(block.line for block in blocks)}"


def _declared(members: list[LatexBlock], declarations: list[Declaration]) -> dict[LatexBlock, int]:
    """Return the alphabet of each exported matrix. A paper may include several exports."""
    lines = [block.line for block in members]
    starts = [bisect.bisect(lines, declaration.line) for declaration in declarations]
    alphabets: dict[LatexBlock, int] = {}
    for declaration, start, stop in zip(declarations, starts, [*starts[1:], None], strict=False):
        M, K, N = declaration.shape
        covered = members[start:stop][:M]
        fitting = sum(block.shape == (K, N) for block in covered)
        if fitting != M:
            raise InputError(
                f"line {declaration.line} declares {M} matrices of {K} × {N}, but {fitting} "
                "such numeric matrices follow"
            )
        alphabets |= dict.fromkeys(covered, declaration.alphabet)
    return alphabets


def _table(chosen: list[LatexBlock], members: list[LatexBlock], request: ReadRequest) -> RawTable:
    if len({block.shape for block in chosen}) > 1:
        raise InputError(
            f"the matrices differ in size, so choose a set with --select: {_runs(members)}"
        )
    lines = [line for block in chosen for line in block.lines]
    numbers = symbols_as_numbers(set().union(*(block.words for block in chosen)), request)
    rows = ([numbers.get(cell, cell) for cell in row] for block in chosen for row in block.rows)
    table = number_table(rows, lambda row: f"line {lines[row]}", request)
    table.format, table.lines = "LaTeX", np.array(lines)
    return table


def _runs(members: list[LatexBlock]) -> str:
    starts = [i for i, block in enumerate(members) if i == 0 or block.shape != members[i - 1].shape]
    return listed(
        f"{start}..{stop - 1} are {times(members[start].shape)} (from line {members[start].line})"
        for start, stop in zip(starts, [*starts[1:], len(members)], strict=True)
    )


def _note_doubts(blocks: list[LatexBlock], chosen: list[LatexBlock], request: ReadRequest) -> None:
    shape = chosen[0].shape
    for form in sorted({block.row_form for block in chosen if block.row_form}):
        request.assume(f"in rows without &, {form}")
    if skipped := [block for block in blocks if not (block.is_member or block.is_tabular)]:
        request.assume(f"matrices that are not numeric are skipped: {_lines(skipped)}")
    if alike := [b for b in skipped if b.shape == shape and b.numeric_share >= 0.5]:
        request.warn(
            f"a skipped matrix has the members' size and mostly numbers, so it may be a member "
            f"with a symbol or a typo: {_lines(alike)}"
        )
    if marked := [block for block in chosen if block.has_superscript]:
        request.warn(f"a superscript, such as a transpose, is not applied: {_lines(marked)}")
    if request.alphabet is None and all(block.words <= {"0", "1"} for block in chosen):
        wider = [b for b in blocks if b.is_member and b.shape == shape and b.words - {"0", "1"}]
        if wider:
            request.warn(
                f"matrices of the same size are not 0/1 ({_lines(wider)}): if they share an "
                "alphabet with these, give --alphabet"
            )
