"""Excel's .xlsx. A sheet is read as its CSV file would be, with its rows as the lines."""

import itertools
import re
import warnings
import zipfile
from typing import IO, Any

from ...errors import InputError
from ...limits import require_at_most
from ..core.file_limits import MAX_TEXT_BYTES, MAX_TEXT_ROWS, require_unpacked_fits
from ..core.request import Request
from ..core.table import RawTable
from ..core.variables import choose, damage_reported
from ..text.decoding import decode
from ..text.kinds import read_text

_EXCEL_DIGITS = 15
_DATA = re.compile(r"[-+0-9A-Fa-fxij.,\s]+|\S{16,}")


def is_xlsx(file: IO[bytes]) -> bool:
    with damage_reported("zip"), zipfile.ZipFile(file) as archive:
        return "xl/workbook.xml" in archive.namelist()


def read_xlsx(file: IO[bytes], request: Request) -> RawTable:
    import openpyxl

    with damage_reported("xlsx"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no entries
        with zipfile.ZipFile(file) as archive:
            require_unpacked_fits(sum(part.file_size for part in archive.infolist()))
        # One view has the values that formulas last gave, and the other shows the formulas.
        computed = openpyxl.load_workbook(file, read_only=True, data_only=True)
        typed = openpyxl.load_workbook(file, read_only=True)
        for sheet in computed.worksheets + typed.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
        filled = [sheet.title for sheet in typed.worksheets if _holds_data(sheet)]
        name = choose([sheet.title for sheet in typed.worksheets], filled, request, "sheet")
        text = _sheet_text(computed[name], typed[name])
    table = read_text(decode(text.encode(), "utf-8"), ".csv", request)
    table.format = "xlsx"
    return table


def _holds_data(sheet: Any) -> bool:
    """Whether a sheet has more than prose."""
    rows = itertools.islice(sheet.values, MAX_TEXT_ROWS)
    cells = (str(value) for row in rows for value in row if value is not None)
    return any(map(_DATA.fullmatch, cells))


def _sheet_text(computed: Any, typed: Any) -> str:
    lines: list[str] = []
    size = 0
    for number, rows in enumerate(zip(computed.values, typed.values, strict=True), start=1):
        cells = (_cell_text(*views, number) for views in zip(*rows, strict=True))
        lines.append(";".join(cells))
        size += len(lines[-1]) + 1
        require_at_most("the size of the sheet as text", size, MAX_TEXT_BYTES)
        require_at_most("the number of rows", number, MAX_TEXT_ROWS)
    return "\n".join(lines)


def _cell_text(value: object, as_typed: object, row: int) -> str:
    if value is None and as_typed is not None:
        raise InputError(f"row {row} has a formula without a value: open and save the workbook")
    if isinstance(value, int | float) and abs(value) >= 10**_EXCEL_DIGITS:
        raise InputError(
            f"row {row} has a number of more than {_EXCEL_DIGITS} digits, which Excel rounds: "
            "enter a string of digits as text"
        )
    return "" if value is None else " ".join(str(value).replace(";", " ").split())
