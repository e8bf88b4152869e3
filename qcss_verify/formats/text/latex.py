"""A LaTeX source: its numeric matrices, each a member, or else one of its tables."""

import bisect
import re
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...qcss import QCSS
from ..core.declaration import Declaration, Origin, declaration_of, find_declarations
from ..core.layout import times
from ..core.request import Request, listed
from ..core.table import RawTable
from ..core.variables import chosen_table
from .delimited import read_delimited
from .latex_blocks import LatexBlock, find_blocks, symbols_as_numbers
from .numerals import number_table

_AMSMATH_COLUMNS = 10


def read_latex(text: str, request: Request) -> RawTable:
    declarations = find_declarations(text)
    # Beyond ten symbols, "12" can only be one exponent.
    alphabet = max([request.alphabet or 0, *(each.alphabet for each in declarations)])
    blocks = find_blocks(text, digits_are_entries=alphabet <= 10)
    # The plain matrices are counted first, since stored commands hold their numbers in --select.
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
    """The matrices to read without --select, in the order of the source."""
    if not plain:
        return [block for block in others if block.is_usual] or others
    # In a set of powers of a root, a member that holds only ±1 has no symbol.
    are_values = not any("0" in block.words for block in plain)
    alike = [b for b in others if are_values and b.is_usual and b.shape == plain[0].shape]
    return sorted(plain + alike, key=lambda block: block.lines[0])


def _read_tabular(blocks: list[LatexBlock], request: Request) -> RawTable:
    """Read a table as CSV, so that it may have a header, labels and strings."""
    named = {f"table{number}": block for number, block in enumerate(blocks, start=1)}
    if len(named) > 1 and request.variable is None:
        known = listed(f"{name} (line {block.line})" for name, block in named.items())
        raise InputError(f"the source has several tables: {known}. Choose one with --variable")
    return chosen_table(
        list(named), list(named), lambda name, r: _tabular(named[name], r), request, "table"
    )


def _tabular(block: LatexBlock, request: Request) -> RawTable:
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
    """The alphabet of each exported matrix. A paper may include several exports."""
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


def _table(chosen: list[LatexBlock], members: list[LatexBlock], request: Request) -> RawTable:
    if len({block.shape for block in chosen}) > 1:
        raise InputError(
            f"the matrices differ in size, so choose a set with --select: {_runs(members)}"
        )
    lines = [line for block in chosen for line in block.lines]
    numbers = symbols_as_numbers(set().union(*(block.words for block in chosen)), request)
    rows = ([numbers.get(cell, cell) for cell in row] for block in chosen for row in block.rows)
    table = number_table(rows, lambda row: f"line {lines[row]}")
    table.format, table.lines = "LaTeX", np.array(lines)
    return table


def _runs(members: list[LatexBlock]) -> str:
    starts = [i for i, block in enumerate(members) if i == 0 or block.shape != members[i - 1].shape]
    return listed(
        f"{start}..{stop - 1} are {times(members[start].shape)} (from line {members[start].line})"
        for start, stop in zip(starts, [*starts[1:], len(members)], strict=True)
    )


def _note_doubts(blocks: list[LatexBlock], chosen: list[LatexBlock], request: Request) -> None:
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
