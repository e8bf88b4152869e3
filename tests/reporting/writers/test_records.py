"""Text from a store stays text in a spreadsheet."""

import csv
import io
import re

import pytest
from report_support import (
    saying,
    summary_of,
)

from qcss_verify.reporting.writers.records import as_csv


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@A1", "\t=1", "\r\n =1", "a;=1", '";"=1'])
@pytest.mark.parametrize("separator", ",;")
def test_csv_holds_no_formula(text, separator):
    lines = list(
        csv.reader(io.StringIO(as_csv(summary_of(saying(text)).entries)), delimiter=separator)
    )
    assert len(lines) == 3
    assert not [cell for line in lines for cell in line if re.match(r"\s*[-=+@]", cell)]
