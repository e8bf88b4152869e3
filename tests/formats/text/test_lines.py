"""Tables with more than the data in them, and lists of which only some rows are wanted."""

import json

import pytest
from formats_support import entries, mentions, read_content, refusal

EXPECTED = [[[0, 1, 0, 0]], [[1, 1, 0, 1]]]

TABLES = {
    "two labels": "GPS,user one,1,-1,1,1\nGPS,user two,-1,-1,1,-1\n",
    "number and label": "7,Gold,0,1,0,0\n9,Gold,1,1,0,1\n",
    "remarks": "a,b,c,d,kind\n0,1,0,0,Gold\n1,1,0,1,small Kasami\n",
    "string and score": "name,code,score\nuser one,0100,3.5\nuser two,1101,-20\n",
    "signs and score": "4 +-++ 2.5\n4 --+- 8.25\n",
    "Markdown index": "| Index |a|b|c|d|\n|-|---|-|-|-|\n| 0 | 0|1|0|0 |\n| 1 | 1|1|0|1 |\n",
    "Markdown in prose": "Two codes:\n\n| PRN | Code |\n|---|---|\n| 3 | `+-++` |\n| 8 | `--+-` |\n"
    "\nThey are short.\n",
    "tabular": r"\begin{tabular}{lcccc}\toprule Name & $t_0$ & $t_1$ & $t_2$ & $t_3$ \\ \midrule"
    r" $\mathbf{s}_0$ & 1 & $-1$ & 1 & 1 \\ $\mathbf{s}_1$ & $\bar{1}$ & -1 & 1 & -1\end{tabular}",
    "tabular of lists": "\\begin{tabular}{ll}\n$a$ & $(1,-1,1,1)$ \\\\\n$b$ & $(-1,-1,1,-1)$\n"
    "\\end{tabular}",
    "columns in groups": "0\n1\n0\n0\n\n1\n1\n0\n1\n",
    "bracketed bits": "[0100]\n[1101]\n",
    "numbered JSON": json.dumps({"n": 4, "codes": {"10": "1101", "9": "0100"}}),
}


@pytest.mark.parametrize("content", TABLES.values(), ids=TABLES)
def test_only_the_data_is_read(content):
    reading = read_content(content)
    assert reading.qcss.exponents.tolist() == EXPECTED
    assert reading.warnings == ()


def test_columns_picks_what_no_rule_can():
    text = "1,0,1,0,0,1\n0,1,1,0,1,1\n"
    assert entries(text, columns="1..4") == EXPECTED
    assert "line 1 has only columns 0..5" in refusal(text, columns="1..6")
    assert "--columns applies only" in refusal("[[0, 1]]", columns="1")


def test_text_that_may_be_entries_is_flagged():
    assert mentions(read_content("1,1,w\n1,-1,w2\n").warnings, "ends in text")
    assert "line 3 lacks" in refusal("0,1,Gold\n1,1,Gold\n1,0,1\n")


def test_an_identifier_of_bits_is_not_taken_for_the_sequence():
    assert "entry 1 is 1001" in refusal("1001,1,0,1\n1010,0,1,1\n")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("I,Q\n1,0\n0,1\n0,-1\n", {}),
        ("n;Re;Im;note\n0;1,0;0,0;a\n1;0,0;1,0;b\n2;0,0;-1,0;c\n", {}),
        ("real imag\n0.25 0\n0 0.25\n0 -0.25\n", {}),
        ("Q,I\n0,1\n1,0\n-1,0\n", {}),
        ("1,0\n0,1\n0,-1\n", {"iq": True}),
        ("1,0,0,1,0,-1\n", {"iq": True}),
        ("[[[1, 0], [0, 1], [0, -1]]]", {"iq": True}),
    ],
)
def test_real_and_imaginary_parts(content, options):
    assert entries(content, **options) == [[[0, 1, 3]]]


def test_two_bare_columns_suggest_iq():
    assert mentions(read_content("1,-1\n-1,-1\n" * 4).warnings, "--iq")
    assert "pairs" in refusal("1,0,1\n", iq=True)


def test_a_column_is_one_sequence_unless_a_flag_says_otherwise():
    column = "0\n1\n0\n0\n1\n1\n0\n1\n"
    assert read_content(column).qcss.shape == (1, 1, 8)
    assert read_content("t,chip\n0,1\n1,-1\n2,1\n").qcss.shape == (1, 1, 3)
    assert read_content(column, flock=1).qcss.shape == (1, 1, 8)
    assert entries(column, length=4) == EXPECTED
    assert read_content(column, length=1).qcss.shape == (8, 1, 1)


def test_strings_of_a_line_are_a_member_or_parts_of_a_sequence():
    assert entries("+-++, --+-\n") == [[[0, 1, 0, 0], [1, 1, 0, 1]]]
    assert entries("+-++, --+-\n", flock=1) == EXPECTED
    assert entries("+- ++\n-- +-\n", length=4) == EXPECTED
    assert entries("01 00\n11 01\n", length=4) == EXPECTED
    assert entries("001 003\n002 000\n", alphabet=4) == [[[1, 3]], [[2, 0]]]


@pytest.mark.parametrize(
    "content",
    [
        "+-\n+-++\n+++\n--+-\n",
        "a,1,1\nb,1,-1,1,1\nc,1,x\nd,-1,-1,1,-1\n",
        "0,0,0,0\n1,-1,1,1\n1,NaN,1,1\n-1,-1,1,-1\n",
        "[[1, 1], [1, -1, 1, 1], [], [-1, -1, 1, -1]]",
        '{"codes": ["+-", "+-++", "?", "--+-"]}',
    ],
)
def test_select_leaves_rows_out_before_they_are_judged(content):
    assert refusal(content)
    assert entries(content, select="1,3") == EXPECTED
    assert refusal(content, select="1..2")


def test_select_counts_members_among_rows_of_several_lengths():
    assert entries("++\n+-\n\n+-++\n--+-\n", select="1") == [[[0, 1, 0, 0], [1, 1, 0, 1]]]
    assert entries("++\n+-\n+-++\n--+-\n", select="1", flock=2) == [[[0, 1, 0, 0], [1, 1, 0, 1]]]
    assert "ragged" in refusal("1,1,-1\n2,1,-1,1\n3,1,1,1,-1\n", select="0")


def test_a_fault_among_the_chosen_keeps_its_line():
    assert "line 3, entry 2 is 3" in refusal("0,0\n1,-1\n-1,3\n", select="2,1")


def test_chosen_bits_among_unread_rows_are_in_doubt():
    assert mentions(read_content("011\n0312\n", select="0").warnings, "--alphabet 2")
    assert read_content("011\n0312\n", select="0", alphabet=2).warnings == ()


def test_flock_regroups_a_lone_matrix():
    wrapped = json.dumps([[row for (row,) in EXPECTED]])
    assert mentions(read_content(wrapped).warnings, "--flock 1")
    assert entries(wrapped, flock=1) == EXPECTED
    assert read_content(wrapped, flock=2).warnings == ()


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("01l0,1010,7\n0110,1011,9\n", {"flock": 2}),
        ("+x+- +--+ 7\n++-+ +++- 9\n", {}),
        ("5D6O,EAF4,7\n5D64,EAF8,9\n", {"length": 16}),
    ],
)
def test_a_typo_does_not_turn_a_column_of_sequences_into_a_remark(content, options):
    assert "line 1" in refusal(content, **options)


def test_length_does_not_turn_labels_into_hex():
    text = "C1,0,1,0,0,1,1,0,1\nC2,1,1,0,1,0,0,0,1\n"
    assert entries(text, length=8) == entries(text)
    assert entries("A\n0\n1\n0\n0\n", length=4) == EXPECTED[:1]


def test_with_a_notation_a_counting_row_is_data():
    reading = read_content("0 1 2 3\n0 -1 -2 -3\n", notation="exponents", alphabet=4)
    assert reading.qcss.shape == (2, 1, 4) and mentions(reading.warnings, "counts upwards")
