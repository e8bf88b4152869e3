"""Files in which something looks like the set and is not. None may be misread in silence."""

import json
import re

import pytest
from formats_support import entries, mentions, read_content, refusal

CODES = [[[0, 0, 0, 1, 0, 1]], [[0, 1, 0, 0, 1, 1]]]


@pytest.mark.parametrize("label", ['"[1, 0, 0]"', '"(5, 1)"', '"[5, 2]"'])
@pytest.mark.parametrize("codes", [("+++-+-", "+-++--"), ("1,1,1,-1,1,-1", "1,-1,1,1,-1,-1")])
def test_a_short_list_beside_the_entries_is_a_label(label, codes):
    assert entries("".join(f"{label},{code}\n" for code in codes), "set.csv") == CODES


def test_a_spaced_seed_beside_a_string_is_not_the_sequence():
    assert entries("seed,code\n1 0 0 1,+++-+-\n0 1 0 1,+-++--\n", "set.csv") == CODES


def test_records_with_spaced_entries_or_an_alphabet_beside_them():
    records = [{"code": "1 1 1 -1 1 -1"}, {"code": "[1, -1, 1, 1, -1, -1]"}]
    assert entries(json.dumps(records), "set.json") == CODES
    for other in ({"init": "0001"}, {"taps": [5, 2, 1]}):
        assert "--variable" in refusal(json.dumps([records[0], records[1] | other]), "set.json")
    text = json.dumps({"alphabet": 4, "codes": [{"exponents": [0, 0, 0, 1]}]})
    assert read_content(text, "set.json").qcss.alphabet == 4


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("c.py", "c = [complex(1,0), -complex(0,1), complex(-1,0), complex(0,1)]"),
        ("c.c", "int c[4] = {[3] = -1, [0] = 1, [1] = 1, [2] = 1};"),
        ("c.c", "int c[] = {[0] = 1, [1] = 1, [2] = 1, [6] = 1};"),
    ],
)
def test_what_would_need_running_is_refused(name, text):
    assert re.search("out of order|not a plain list", refusal(text, name))


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("c.py", "c = [complex(imag=1, real=0), complex(1, 0), complex(-1, 0)]", [[[1, 0, 2]]]),
        ("c.c", "int c[] = {[0] = 1, [1] = 1, [2] = -1};", [[[0, 0, 1]]]),
        ("c.cpp", "Row c[] = {Row{1, 1}, Row{1, -1}};", [[[0, 0]], [[0, 1]]]),
        ("c.m", 'c[1] := [1,1,1,-1];\n// c[2] := [1,1,1,1];\nprintf "%o", c;', [[[0, 0, 0, 1]]]),
    ],
)
def test_it_is_read_as_its_language_reads_it(name, text, expected):
    assert entries(text, name) == expected


@pytest.mark.parametrize(
    ("name", "text", "warning"),
    [
        ("c.py", "c = np.ones(7)\nc[0] = -1\nc[1] = -1\nc[2] = 1", "the size 7"),
        ("c.m", "c = ones(3,4);\nc(1,:) = [1 1 1 -1];\nc(2,:) = [1 -1 1 1];", "the size 3 × 4"),
        ("c.c", "int c[4];\nvoid f() { c[0] = 1; c[1] = -1; c[2] = 1; }", "the size 4"),
        ("c.cpp", "c[0] = {1,1,-1};\nc[1] = {1,-1,1};\nc.push_back({1,1,1});", "later code"),
        ("c.mag", "c := [[1,1,-1],[1,-1,1]];\nAppend(~c, [1,1,1]);", "later code"),
        ("c.mag", "c := [[1,1,-1],[1,-1,1]];\n#c; c[1][1] := -1;", "later code"),
        ("c.m", "c = [1 1 -1; 1 -1 1];\nfor k=1:2 c(k,1)=-1; end", "later code"),
        ("c.csv", "Gold 31 1,1;1;-1;1\nGold 31 2,1;-1;1;1", "ends in a number"),
        ("c.csv", "s1,0001 0110\ns2,0100 1110", "ends in a number"),
    ],
)
def test_what_may_have_been_left_out_is_named(name, text, warning):
    assert mentions(read_content(text, name).warnings, warning)
