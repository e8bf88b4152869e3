"""`qcss-verify list`."""

import re

import pytest
from commands import run, shown

from qcss_verify.families.catalogue import FAMILIES


def test_list_summarises_every_row():
    lines = run("list").stdout.splitlines()
    for row, family in FAMILIES.items():
        assert any(
            re.match(rf"{row}\*? +{family.name if family.in_paper else family.kinds[0]}", line)
            for line in lines
        )


@pytest.mark.parametrize("row", FAMILIES)
def test_list_describes_a_row(row):
    text, family = shown(f"list {row}"), FAMILIES[row]
    assert family.definition in text and family.claim.text in text and family.size.rule in text
    assert all(each.erratum.printed in text for each in family.misprints)
    assert ("reconstruction" in text) == (family.in_paper and row not in (17, 18))
    assert family.reconstruction == (family.in_paper and row not in (16, 17, 18, "S11"))


def test_an_unknown_row_is_bad_input():
    assert "1..18" in run("list 19", code=2).stderr
