"""Excel's .xlsx. A sheet is read as its CSV file would be, with its rows as the lines."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO, Any

from ...errors import InputError
from ...limits import require_at_most
from ..core import file_limits
from ..core.file_limits import Budget
from ..core.request import ReadRequest
from ..core.table import RawTable
from ..core.variables import chosen_table, damage_reported
from ..text.decoding import decode
from ..text.kinds import read_text

WORKBOOK = "xl/workbook.xml"
_EXCEL_DIGITS = 15
_DATA = re.compile(r"[\[({]*[-+0-9][-+0-9.,eij()\[\]{} ]*|[-+0-9A-Fa-fxij.,\s]+|\S{16,}")
# The tags of cells and their strings, which openpyxl streams cheaply. Any other tag costs more.
_STREAMED = re.compile(rb"<(?:\w+:)?(?:c|v|f|t|is|si|row)[ />]|</")
_ZEROS = re.compile(r"""0[0 \\"]*(?:;.*)?""")  # a number format such as 000000 or 0000\ 0000


def read_xlsx(file: IO[bytes], archive: zipfile.ZipFile, request: ReadRequest) -> RawTable:
    import openpyxl

    def load(name: str, request: ReadRequest) -> RawTable:
        with damage_reported("xlsx"):
            text = _sheet_text(computed[name], typed[name], request.budget)
        table = read_text(decode(text.encode(), "utf-8", request.budget), ".xlsx", request)
        table.format = "xlsx"
        return table

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no entries
        with damage_reported("xlsx"):
            _pay_for_tags(archive, request.budget)
            # One view has the values that formulas last gave, and the other shows the formulas.
            computed = openpyxl.load_workbook(file, read_only=True, data_only=True)
            typed = openpyxl.load_workbook(file, read_only=True)
            for sheet in computed.worksheets + typed.worksheets:
                sheet.reset_dimensions()  # some programs state them wrongly
            filled = [each.title for each in typed.worksheets if _holds_data(each, request.budget)]
        names = [sheet.title for sheet in typed.worksheets]
        return chosen_table(names, filled, load, request, "sheet")


def _pay_for_tags(archive: zipfile.ZipFile, budget: Budget) -> None:
    """Charge the budget for the XML's tags.

    Counting them is many times quicker than openpyxl's parsing, so it comes first.
    """
    budget.spend(sum(part.file_size for part in archive.infolist()), file_limits.UNPACKED_BYTES)
    for part in archive.infolist():
        with archive.open(part) as stream:
            block = stream.read(2**20)
            is_xml = block.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")
            while block and is_xml:
                budget.spend(len(block), file_limits.XML_BYTES)
                budget.spend(tags := block.count(b"<"), file_limits.SHEET_TAGS)
                budget.spend(tags - len(_STREAMED.findall(block)), file_limits.OTHER_TAGS)
                block = stream.read(2**20)


def _rows(sheet: Any, budget: Budget, values_only: bool) -> Iterator[tuple[Any, ...]]:
    for row in sheet.iter_rows(values_only=values_only):
        # openpyxl fills in every row and cell that the file leaves out.
        budget.spend(len(row) + 1, file_limits.SHEET_CELLS)
        yield row


def _holds_data(sheet: Any, budget: Budget) -> bool:
    """Tell whether a sheet has more than prose."""
    rows = (row for row in _rows(sheet, budget, values_only=True) if row.count(None) < len(row))
    return any(_DATA.fullmatch(str(value)) for row in rows for value in row if value is not None)


def _sheet_text(computed: Any, typed: Any, budget: Budget) -> str:
    lines: list[str] = []
    size = 0
    views = zip(_rows(computed, budget, False), _rows(typed, budget, True), strict=True)
    for number, (cells, as_typed) in enumerate(views, start=1):
        is_empty = as_typed.count(None) == len(as_typed)
        pairs = () if is_empty else zip(cells, as_typed, strict=True)
        lines.append(";".join("" if it is None else _cell_text(cell, number) for cell, it in pairs))
        size += len(lines[-1]) + 1
        require_at_most("the size of the sheet as text", size, file_limits.MAX_TEXT_BYTES)
        require_at_most("the number of rows", number, file_limits.MAX_TEXT_ROWS)
    return "\n".join(lines)


def _cell_text(cell: Any, row: int) -> str:
    """Return a cell that is not empty as Excel shows it."""
    value = cell.value
    if value is None:
        raise InputError(f"row {row} has a formula without a value: open and save the workbook")
    if isinstance(value, int | float) and abs(value) >= 10**_EXCEL_DIGITS:
        raise InputError(
            f"row {row} has a number of more than {_EXCEL_DIGITS} digits, which Excel rounds: "
            "enter a string of digits as text"
        )
    is_whole = type(value) in (int, float) and value >= 0 and value == int(value)
    if is_whole and cell.has_style and _ZEROS.fullmatch(cell.number_format):
        return str(int(value)).zfill(cell.number_format.partition(";")[0].count("0"))
    return " ".join(str(value).replace(";", " ").split())
