"""Excel's workbooks."""

import openpyxl
import pytest
from binary_files import UNSHIFTED, written
from formats_support import entries, refusal


def xlsx(**sheets):
    workbook = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return written(workbook.save)


def test_a_sheet_is_read_as_its_csv_file():
    rows = [["Gold codes; short"], [], [None, "a", 0, 1, 1], [None, "b", 1, 1.0, "0"]]
    assert entries(xlsx(notes=[["Read me"]], codes=rows)) == UNSHIFTED
    two = xlsx(codes=rows, strings=[["011"], ["110"]])
    assert "codes, strings: choose one" in refusal(two)
    assert entries(two, variable="strings") == UNSHIFTED


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[0, 1, 1], [1, None, 0]], "line 2, entry 2 is empty"),
        ([[0, 1], ["=A1", "=B1"]], "row 2 has a formula"),
        ([[1011011101101110]], "Excel rounds"),
    ],
)
def test_faults_in_a_sheet(rows, message):
    assert message in refusal(xlsx(codes=rows))
