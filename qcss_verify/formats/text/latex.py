"""The numeric matrices of a LaTeX source, each a member."""

import bisect
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...qcss import QCSS
from ..core.declaration import Declaration, Origin, declaration_of, find_declarations
from ..core.layout import times
from ..core.request import Request, listed
from ..core.table import RawTable
from .latex_blocks import LatexBlock, find_blocks
from .numerals import number_table

_AMSMATH_COLUMNS = 10


def read_latex(text: str, request: Request) -> RawTable:
    declarations = find_declarations(text)
    # Beyond ten symbols, "12" can only be one exponent.
    alphabet = max([request.alphabet or 0, *(each.alphabet for each in declarations)])
    blocks = find_blocks(text, digits_are_entries=alphabet <= 10)
    members = [block for block in blocks if block.is_member]
    if not members:
        raise InputError(
            "the LaTeX source has no pmatrix, bmatrix or smallmatrix whose entries are all "
            "numbers" + (f"; skipped on {_lines(blocks)}" if blocks else "")
        )
    declared = _declared(members, declarations)
    chosen = members
    # With --flock, the members of a lone matrix are groups of its rows.
    if request.selection and not (len(members) == 1 and request.flock):
        request.applied.add("select")
        chosen = [members[index] for index in request.selection.indices(len(members))]
    table = _table(chosen, members)
    if not len(chosen) == len(members) == len(declared):
        request.assume(
            f"{len(chosen)} of the {len(members)} numeric matrices are read, from line "
            f"{min(b.line for b in chosen)} to line {max(b.lines[-1] for b in chosen)}"
        )
    _note_doubts(blocks, chosen, request)
    alphabets = {declared.get(id(block)) for block in chosen}
    if len(alphabets) > 1:
        raise InputError("the matrices belong to sets of different alphabets: give --select")
    table.alphabet = alphabets.pop()
    table.are_exponents = table.shape_is_declared = table.alphabet is not None
    K = len(chosen[0].rows)
    rows_are_grouped = request.flock and 1 in (K, len(chosen))
    if not table.shape_is_declared and (rows_are_grouped or len(table.values) == 1):
        return table
    if not table.shape_is_declared and len(chosen) == 1:
        request.warn(f"the one matrix is one member. If its {K} rows are members, give --flock 1")
    table.reshape_rows((len(chosen), K))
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


def _declared(members: list[LatexBlock], declarations: list[Declaration]) -> dict[int, int]:
    """The alphabet of each exported matrix, by its id. A paper may include several exports."""
    lines = [block.line for block in members]
    starts = [bisect.bisect(lines, declaration.line) for declaration in declarations]
    alphabets: dict[int, int] = {}
    for declaration, start, stop in zip(declarations, starts, [*starts[1:], None], strict=False):
        M, K, N = declaration.shape
        covered = members[start:stop][:M]
        fitting = sum(block.shape == (K, N) for block in covered)
        if fitting != M:
            raise InputError(
                f"line {declaration.line} declares {M} matrices of {K} × {N}, but {fitting} "
                "such numeric matrices follow"
            )
        alphabets |= {id(block): declaration.alphabet for block in covered}
    return alphabets


def _table(chosen: list[LatexBlock], members: list[LatexBlock]) -> RawTable:
    if len({block.shape for block in chosen}) > 1:
        raise InputError(
            f"the matrices differ in size, so choose a set with --select: {_runs(members)}"
        )
    lines = [line for block in chosen for line in block.lines]
    rows = (row for block in chosen for row in block.rows)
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
    if skipped := [block for block in blocks if block.is_supported and not block.is_member]:
        request.assume(f"matrices that are not numeric are skipped: {_lines(skipped)}")
    if alike := [b for b in skipped if b.shape == shape and b.numeric_share >= 0.5]:
        request.warn(
            f"a skipped matrix has the members' size and mostly numbers, so it may be a member "
            f"with a symbol or a typo: {_lines(alike)}"
        )
    if others := [b for b in blocks if not b.is_supported and b.numeric_share == 1]:
        request.warn(
            f"only pmatrix, bmatrix and smallmatrix are read, not the numbers on {_lines(others)}"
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
