import json
import pprint

import numpy as np
import pytest
from formats_support import assert_same, entries, mentions, read_content, refusal, sets
from hypothesis import given
from hypothesis import strategies as st

from qcss_verify.errors import TooLargeError

EXPECTED = [[[0, 1, 3], [2, 2, 0]], [[1, 0, 3], [3, 3, 1]]]
PRINTOUTS = {
    "tuples": "[((0, 1, 3), (2, 2, 0)), ((1, 0, 3), (3, 3, 1))]",
    "braces": "{{{0, 1, 3}, {2, 2, 0}}, {{1, 0, 3}, {3, 3, 1}}}",
    "Magma sequences": "S := [\n [ [ 0, 1, 3 ], [ 2, 2, 0 ] ],\n [ [ 1, 0,\n3 ], [ 3, 3, 1 ] ]\n];",
    "Magma matrices": "[\n    [0 1 3]\n    [2 2 0],\n\n    [1 0 3]\n    [3 3 1]\n]\n",
    "Magma list": "[*\n [0 1 3]\n [2 2 0],\n [1 0 3]\n [3 3 1]\n*]\n",
    "Sage side by side": "[\n[0 1 3]  [1 0 3]\n[2 2 0], [3 3 1]\n]\n",
    "Sage one by one": "The set\n[0 1 3]\n# a comment\n[2 2 0]\n\n[1 0 3]\n[3 3 1]\n",
    "lists by line": "[0, 1, 3]\n[2, 2, 0]\n\n[1, 0, 3]\n[3, 3, 1]\n",
    "arrays": "[array([[0, 1, 3], [2, 2, 0]], dtype=int8), array([[1, 0, 3], [3, 3, 1]])]",
    "MATLAB cells": "C = {[0 1 3; 2 2 0], [1,0,3;3,3,1]};",
    "NumPy scalars": "[[[np.int64(0), np.int64(1), 3], [2, 2, 0]], [[1, 0, 3], [3, 3, 1]]]",
    "digit strings": '[["013", "220"], ["103", "331"]]',
    "JSON with other fields": json.dumps({"name": "x", "data": {"codes": EXPECTED}}),
}


@pytest.mark.parametrize("content", PRINTOUTS.values(), ids=PRINTOUTS)
def test_printouts(content):
    assert entries(content, alphabet=4) == EXPECTED


def test_sage_bands_follow_one_another():
    text = "[\n[0 1]  [1 1]\n[0 0], [1 0],\n\n[1 1]\n[1 1]\n]"
    assert entries(text) == [[[0, 1], [0, 0]], [[1, 1], [1, 0]], [[1, 1], [1, 1]]]


def test_a_line_break_in_one_list_is_flagged_either_way():
    rows, wrapped = read_content("[0 1 1\n 1 0 1]"), read_content("[0 1 1\n 1 0]")
    assert rows.qcss.shape == (2, 1, 3) and mentions(rows.warnings, "as in MATLAB")
    assert wrapped.qcss.shape == (1, 1, 5) and mentions(wrapped.warnings, "wrapped")


def test_several_assignments():
    text = "a = [0, 1, 1]\nb = [1, 1, 0]\n"
    assert mentions(read_content(text).warnings, "--variable")
    assert entries(text, variable="b") == [[[1, 1, 0]]]
    assert "has a, b" in refusal(text, variable="c")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[[0, 1],\n [1, 0, 1],\n [1, 1]]", "list [1] on line 2 has 3 entries"),
        ("[[[0], [1]],\n [[1]],\n [[1], [1]]]", "list [1] on line 2 has 1 lists"),
        ("[[[0, 1]],\n [0, 1]]", "ragged nesting"),
        ("[[0, 1],\n [1, 0]", "line 1 is never closed"),
        ("[[0, 1]]\n]", "line 2 closes nothing"),
        ("[[0, 1), [1, 0]]", "closed by )"),
        ("[[0, 1], 1]", "among lists"),
        ("[[0,, 1]]", "entry 2 is empty"),
        ("[[0, 1 1]]", "only some"),
        ("[[0 1 ... 1]]", "ellipsis"),
        ("0 1\n[1 0]\n", "line 1 stands outside"),
        ("[[0, 1]] * 2", "outside"),
        ("[]", "empty"),
        ("[[[[0], [1]]], [[[0], [1]]]]", "not 2 × 1 × 2 × 1"),
        ('{"exponents": [[0, 1],\n [1 0]]}', "line 2"),
        ('{"a": [0, 1], "a": [1, 1]}', "twice"),
        ('{"a": [0, 1], "b": [1, 1]}', "--variable"),
        ('{"a": [[0, 1], [1, NaN]]}', "index [1, 1] (counted from 0) is NaN"),
        ('{"a": [[0, 1], [1, null]]}', "list [1], entry 2"),
        ('{"a": [[0, 1], 1]}', "a[0] is a list among"),
        ('{"a": [{"b": 1}]}', "no array of numbers, only a.b"),
        ('{"exponents": 3}', "must be a list"),
        ('{"alphabet": 2.5, "exponents": [0, 1]}', "whole number"),
        ('{"alphabet": 2, "exponents": [1, -1]}', "exponents lie in 0..1"),
        ('{"a": [' + "1" * 5000 + "]}", "too many digits"),
        ("{}", "no array"),
    ],
    ids=lambda value: value[:30],
)
def test_faults(content, message):
    assert message in refusal(content)


@pytest.mark.parametrize("head", ["", '{"a": '])
@pytest.mark.parametrize("depth", [20, 100_000])
def test_deep_nesting_is_refused(head, depth):
    with pytest.raises(TooLargeError, match="nested"):
        read_content(head + "[" * depth + "1" + "]" * depth + "}" * bool(head))


PRINTERS = [
    str,
    repr,
    lambda array: repr(array.astype(np.float32)),
    lambda array: repr(list(array)),
    lambda array: pprint.pformat(array.tolist(), width=20),
    lambda array: json.dumps(array.tolist(), indent=1),
    lambda array: json.dumps({"codes": array.tolist()}),
]


@given(sets(alphabets=(2, 4, 12), most=(3, 3, 45)), st.sampled_from(PRINTERS))
def test_whatever_python_prints_is_read(qcss, printer):
    assert_same(read_content(printer(qcss.exponents), alphabet=qcss.alphabet).qcss, qcss)


@pytest.mark.parametrize("N", [8, 16, 24, 48, 50, 72])
@pytest.mark.parametrize("form", [np.int64, np.float64, np.complex128, "chirp"])
def test_a_vector_that_numpy_has_wrapped_is_one_sequence(N, form):
    t = np.arange(N)
    signs = 1 - 2 * (t * t // 3 % 2)
    vector = np.exp(2j * np.pi * t * t / N) if form == "chirp" else signs.astype(form)
    reading = read_content(f"{vector}\n{vector[::-1]}\n", flock=1)
    assert np.allclose(reading.qcss.values[:, 0], [vector, vector[::-1]]) and not reading.warnings


@pytest.mark.parametrize(
    "form", ["%s", '{"about": "x", "codes": %s}', '{"alphabet": 2, "set": {"members": %s}}']
)
@pytest.mark.parametrize("chips", ["[0, 1, 1]", '"+--"'])
def test_a_json_list_of_records(form, chips):
    records = f'[{{"id": 1, "name": "a", "c": {chips}}}, {{"c": {chips}, "id": 2, "name": "b"}}]'
    assert entries(form % records) == [[[0, 1, 1]]] * 2


def test_records_with_several_lists_or_without_one():
    text = '[{"a": [0, 1], "b": [0, 2], "alphabet": 3}, {"b": [1, 1], "alphabet": 3}]'
    assert "--variable" in refusal(text) and "record 1" in refusal(text, variable="a")
    assert entries(text, variable="b") == [[[0, 2]], [[1, 1]]]
    assert "different alphabets" in refusal(text.replace("3}]", "4}]"))
