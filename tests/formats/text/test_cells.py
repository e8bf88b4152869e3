"""Sequences in one cell, and labels of every form beside the entries."""

import io

import numpy as np
import openpyxl
import pytest
from formats_support import entries, mentions, read_content, refusal

SIGNS = [[1, 1, -1, 1, -1], [1, -1, -1, -1, 1], [-1, 1, 1, 1, 1]]
WANTED = [[[(1 - sign) // 2 for sign in row]] for row in SIGNS]


def table(line, inner=" ", header=None, labels=("tx0", "tx1", "tx2"), rows=SIGNS):
    lines = [
        line.format(n=n, label=label, cell=inner.join(map(str, row)))
        for n, (label, row) in enumerate(zip(labels, rows, strict=True))
    ]
    return "\n".join([header] * bool(header) + lines) + "\n"


@pytest.mark.parametrize(
    ("line", "inner", "header"),
    [
        ("{label},{cell}", " ", None),
        ("{label},{cell}", "   ", "name,entries"),
        ("{label},{cell}", ";", "name,entries"),
        ("{label};{cell}", ",", None),
        ("{label};{cell}", " ", "name;entries"),
        ("{label}\t{cell}", ",", None),
        ("{label}\t{cell}", ", ", "name\tentries"),
        ("{label}\t[{cell}]", ", ", "name\tentries"),
        ("{n},{cell}", " ", ",entries"),
        ("{n},{cell}", " ", None),
        ("{cell},{label}", " ", "entries,name"),
        ('{n},{label},"[{cell}]",0.5', ", ", ",name,entries,score"),
        ("{n},{label},[ {cell}]", "  ", ",name,entries"),
        ("{n},{label},{cell},7", " ", ",name,entries,score"),
        ('{label},"({cell})"', ", ", None),
        ('{label},"{cell}"', ",", None),
        ('{label},"array([{cell}])"', ", ", None),
        ('"[{cell}]"', ", ", "entries"),
        ('"{cell}"', ",", None),
        ('{label},"[ {cell}]"', "\n ", "name,entries"),
        ("| {label} | {cell} |", ", ", "| name | entries |\n|---|---|"),
        ("{label}: [{cell}]", ", ", None),
        ("{label}: {cell}", ",", None),
        ("{label} [{cell}]", " ", None),
    ],
)
@pytest.mark.parametrize("labels", [("tx0", "tx1", "tx2"), ("Gold #1", "Gold #2", "5G NR 7")])
def test_a_sequence_in_one_cell(line, inner, header, labels):
    for rows in (SIGNS, [row for [row] in WANTED]):
        reading = read_content(table(line, inner, header, labels, rows), "set.csv")
        assert (reading.qcss.exponents.tolist(), reading.warnings) == (WANTED, ())


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize("quote", ["", '"'])
@pytest.mark.parametrize(
    "labels",
    [
        ("Gold #1", "Barker 13", "m-sequence"),
        ("5G NR", "802.11ad Ga", "(a)"),
        ("(a)", "Gold's 2", "duty 50 %"),
        ("PRN 1", "PRN 2", "PRN 3"),
    ],
)
def test_labels_with_spaces_digits_and_marks(labels, quote, separator):
    text = table(f"{quote}{{label}}{quote}{separator}{{cell}}", separator, labels=labels)
    reading = read_content(text)
    assert (reading.qcss.exponents.tolist(), reading.warnings) == (WANTED, ())


def test_a_quoted_label_may_hold_anything():
    labels = ("#1", "Gold, set 2", "a // b")
    assert entries(table('"{label}" {cell}', labels=labels)) == WANTED
    assert entries(table('"{label}",{cell}', ",", labels=labels)) == WANTED


def test_a_label_that_may_have_taken_an_entry_is_warned_of():
    assert mentions(read_content(table("{label} {cell}", ",")).warnings, "ends in a number")


def test_cells_that_make_a_member():
    pair = [[[0, 0, 0, 1], [0, 0, 1, 0]]] * 2
    assert entries('a,"[[1, 1, 1, -1], [1, 1, -1, 1]]"\n' * 2) == pair
    two = read_content("name,x,y\n" + "a,1 1 1 -1,1 1 -1 1\n" * 2)
    assert two.qcss.exponents.tolist() == pair and mentions(two.warnings, "are a member")
    assert entries("name,re,im\n" + "a,1 0 -1,0 1 0\n" * 2) == [[[0, 1, 2]]] * 2


def test_a_sheet_and_packed_words():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [("name", "entries"), *((f"tx{n}", str(each)) for n, each in enumerate(SIGNS))]:
        book.active.append(row)
    book.save(file)
    assert entries(file.getvalue(), "set.xlsx") == WANTED
    assert np.shape(entries("a,1F 2B\nb,00 C3\n", length=16)) == (2, 1, 16)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,1 1 -1,3 4 5 6 7\nb,1 -1 1,3 4 5 6 7\n", "--columns picks"),
        ("a,1 1 -1\nb,\n", "line 2 does not have"),
        ('a,"[1 1 1 ... 1 1 -1]"\nb,"[1 1 1 ... 1 -1 1]"\n', "ellipsis"),
        ("a,1 1 -1 1 1\nb,1 -1 1\n", "--select"),
        ('"Gold #1","n/a",1,1\n"b",1,-1,1\n', "line 1"),
        ("1,1 1,-1,1\n", "not a number"),
    ],
)
def test_faults(text, cause):
    assert cause in refusal(text)


def test_decimal_commas_stay_decimal():
    for text in ("1,0 -1,0 1,0\n-1,0 1,0 1,0\n", "s1 1,0 -1,0 1,0\ns2 -1,0 1,0 1,0\n"):
        assert entries(text) == entries(text.replace(" ", ";")) == [[[0, 1, 0]], [[1, 0, 0]]]
