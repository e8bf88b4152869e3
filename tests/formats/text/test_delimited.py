import codecs

import pytest
from formats_support import assert_same, entries, mentions, read_content, refusal, sets
from hypothesis import given
from hypothesis import strategies as st

CLEAN = "1,-1,1,1\n-1,-1,1,-1\n"
EXPECTED = [[[0, 1, 0, 0]], [[1, 1, 0, 1]]]

SPELLINGS = {
    "clean": CLEAN,
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "code page": ("Séquences\n" + CLEAN.replace("-", "–")).encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": "  1 -1  1  1\n -1 -1  1 -1",
    "comma and space": CLEAN.replace(",", ", "),
    "decimal commas": "1,0;-1,0;1,0;1,0\n-1,0;-1,0;1,0;-1,0\n",
    "decimal commas and spaces": "1,0 -1,0 1,0 1,0\n-1,0 -1,0 1,0 -1,0\n",
    "quoted decimal commas": '"1,0","-1,0","1,0","1,0"\n"-1,0","-1,0","1,0","-1,0"\n',
    "scientific": CLEAN.replace("1", "1.000000000000000000e+00"),
    "Unicode minus": CLEAN.replace("-", "−"),
    "comments": "# a\n1,-1,1,1 % b\n// c\n/* d\n1,1,1 */\n-1,-1,1,-1\n",
    "title": "Gold codes of length 4\n\n" + CLEAN,
    "underlined title": "Codes\n-----\n" + CLEAN,
    "Markdown table": "|a|b|c|d|\n|---|---|:--|--:|\n|1|-1|1|1|\n|-1|-1|1|-1|\n",
    "numbered strings": "1 0100\n2 1101\n",
    "form feed": CLEAN.replace("\n", "\f"),
    "signs in a list": "(+-++, --+-)",
    "header": "t0,t1,t2,t3\n" + CLEAN,
    "separator hint": "sep=,\n" + CLEAN,
    "numbered header": "0,1,2,3\n" + CLEAN,
    "data frame": ",0,1,2,3\n0,1,-1,1,1\n1,-1,-1,1,-1\n",
    "named index": "id,a,b,c,d\n1,1,-1,1,1\n2,-1,-1,1,-1\n",
    "labels": "s0,1,-1,1,1\ns1,-1,-1,1,-1\n",
    "trailing empty cells": "1,-1,1,1,,\n-1,-1,1,-1,,\n,,,,,\n",
    "margin": ",1,-1,1,1\n,-1,-1,1,-1\n",
    "line-end semicolons": CLEAN.replace("\n", ";\n"),
    "double spacing": CLEAN.replace("\n", "\n\n"),
    "Markdown fence": f"```csv\n{CLEAN}```\n",
    "terminal colours": f"\x1b[32m{CLEAN}\x1b[0m",
    "signs": "+-++\n−−+−\n",
    "spaced signs": "+ - + +\n- - + -\n",
    "labelled signs": "a = +-++\nb = --+-\n",
    "bits": "code\n0100\n1101\n",
    "bits with trailing cells": "0100,,\n1101,,\n",
    "bits under a numbered title": "Table 1\n0 1 0 0\n1 1 0 1\n",
    "wrapped by MATLAB": "A =\n\n Columns 1 through 3\n\n 1 -1 1\n-1 -1 1\n\n Column 4\n\n 1\n-1\n",
}


@pytest.mark.parametrize("content", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_gives_the_clean_result(content):
    reading = read_content(content)
    assert reading.qcss.exponents.tolist() == EXPECTED
    assert (reading.qcss.alphabet, reading.warnings) == (2, ())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 1 -1\n1 -1\n1 1 1\n", "line 2 has 2 entries, but line 1 has 3"),
        ("# c\n1 1 -1\n1 NaN 1\n", "line 3, entry 2 is NaN"),
        ("NaN NaN\n1 -1\n", "line 1, entry 1 is NaN"),
        ("NA,NA\n1,-1\n", "line 1, entry 1 is 'NA'"),
        ("#N/A,1,1\n1,-1,1\n", "line 1, entry 1 is '#N/A'"),
        ("#DIV/0!,1\n1,-1\n", "line 1, entry 1 is '#DIV/0!'"),
        ("1,,1\n1,,-1\n", "line 1, entry 2 is empty"),
        ("1\t\t1\n1\t\t-1\n", "line 1, entry 2 is empty"),
        ("1,-,1\n1,-1,1\n", "line 1, entry 2 is '-'"),
        ("l -1 1 1\n1 1 1 -1\n", "line 1, entry 1 is 'l'"),
        ("O1011010\n01101001\n01101111\n", "line 1, character 1"),
        ("+-+-\n+-x-\n", "line 2, character 3"),
        ("Set 1\n+-+\n++-\nSet 2\n+--\n", "line 4"),
        (",1,2\n2,0,1\n1,1,0\n", "line 1, entry 1 is empty"),
        ("1 0110\n0 1101\n", "line 1, entry 2"),
        ("0101\n011\n0111\n", "line 2 has 3 characters"),
        ("1 -1\nsome words\n1 1\n", "line 2, entry 1"),
        ("1 -1 1\n...\n1 1 1\n", "ellipsis"),
        ("0110 1011\n1101 0001\n", "--flock 2"),
        ("1.0e+03 *\n0 1\n", "line 1, entry 2"),
        ("0 1\n1 0\n\n1 1\n", "--flock"),
        ("a title\n# and a comment\n", "no sequences"),
        ("0 1\n/* 1 0\n", "never closed"),
        ("0 1 0 1 0 1 1 0\n1 0 1 1 1 0 0 \0\n", "line 2 holds a null"),
        ("Columns 1 through 2\n0 1\nColumns 5 through 6\n1 1\n", "line 3"),
        (" \n\n", "empty"),
        ("0 1".encode("utf-16")[:-1], "damaged"),
    ],
)
def test_a_fault_is_named_with_its_line(content, message):
    assert message in refusal(content)


def test_a_skipped_line_is_quoted():
    assert mentions(read_content("My codes\n" + CLEAN).assumptions, "line 1 'My codes'")


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("x x 1\n1 0 1\n0 1 1\n", "line 1 is skipped"),
        ("Codes\n-----\n+-+-+\n++--+\n", "underline"),
        ("PRN,a,b\n1,0,1\n0,1,1\n", "index"),
        ("a,b,c,d\n1,0,1,\n0,1,1,\n", "more headings"),
    ],
)
def test_a_doubtful_heading_is_flagged(content, warning):
    assert mentions(read_content(content).warnings, warning)


@pytest.mark.parametrize("content", ["1 - 1 1\n- 1 1 1\n", "[[1 - 1 1]\n [- 1 1 1]]"])
def test_a_sign_apart_from_its_number_is_flagged(content):
    assert mentions(read_content(content).warnings, "'- 1' is read as two entries")
    assert read_content(content.replace("- ", "-")).warnings == ()


def test_the_column_after_named_labels_is_data():
    reading = read_content("id,t0,t1,t2\nA,0,1,1\nB,1,1,0\n")
    assert reading.qcss.exponents.tolist() == [[[0, 1, 1]], [[1, 1, 0]]]
    assert reading.warnings == ()


def test_a_repeated_label_is_flagged():
    assert mentions(read_content("A,0,1,1\nA,1,1,0\nB,0,0,1\nB,1,1,1\n").warnings, "--flock")


def test_a_sequence_that_counts_upwards_is_not_dropped_in_silence():
    assert mentions(read_content("1 2 3 4\n2 1 1 3\n", alphabet=4).warnings, "check --alphabet")
    assert "give --alphabet" in refusal("0 1 2 3 4\n0 0 0 0 0\n")
    assert entries("0 1 2 3 4\n0 1 1 0 1\n") == [[[0, 1, 1, 0, 1]]]


def test_blank_lines_part_members_and_comments_do_not():
    assert entries("A\n0 1\n# c\n1 1\n\nB\n1 0\n0 0\n") == [[[0, 1], [1, 1]], [[1, 0], [0, 0]]]
    reading = read_content("# A\n0 1\n1 1\n# B\n1 0\n0 0\n")
    assert reading.qcss.shape == (4, 1, 2)
    assert mentions(reading.warnings, "--flock 2")


def test_flock_may_divide_groups_but_not_straddle_them():
    text = "0 1\n1 1\n\n1 0\n0 0\n"
    assert read_content(text, flock=2).warnings == ()
    divided = read_content(text, flock=1)
    assert divided.qcss.shape == (4, 1, 2) and mentions(divided.warnings, "overrides")
    assert "--flock 4 contradicts" in refusal(text, flock=4)


def test_a_counting_row_that_can_be_data_is_kept_with_a_warning():
    reading = read_content("0 1 2 3\n0 2 0 2\n", alphabet=4)
    assert reading.qcss.shape == (2, 1, 4) and mentions(reading.warnings, "line 1 counts")
    assert "--alphabet" in refusal("0 1 2\n0 1 0\n")


def test_digit_strings_need_a_small_alphabet():
    assert entries("0312\n1100\n", alphabet=4) == [[[0, 3, 1, 2]], [[1, 1, 0, 0]]]
    assert entries("10\n11\n", alphabet=12) == [[[10, 11]]]
    assert "--alphabet" in refusal("0312\n1100\n")


def test_a_possible_thousands_separator_is_flagged():
    assert mentions(read_content("1.000;999;1500\n", alphabet=2000).warnings, "thousand")


@given(
    sets(alphabets=(2, 4, 12, 2000), least=(2, 2, 2)),
    st.sampled_from([",", ";", " ", "\t", ", ", " | "]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["", "A title", "# a comment"]),
)
def test_any_set_survives_any_dialect(qcss, separator, newline, encoding, title):
    members = ["\n".join(separator.join(map(str, row)) for row in m) for m in qcss.exponents]
    text = f"{title}\n" + "\n\n".join(members)
    content = text.replace("\n", newline).encode(encoding)
    assert_same(read_content(content, alphabet=qcss.alphabet).qcss, qcss)


@pytest.mark.parametrize(
    "text",
    [
        "PRN 1: 0110\nPRN 2: 1011\n",
        "User 9 = + - - +\nUser 10 = - + - -\n",
        "Code 1: 0,1,1,0\nCode 2: 1,0,1,1\n",
        "Code 1:0;1;1;0\nCode 2:1;0;1;1\n",
        "Table 1: Gold codes\nSequence 0: 1, -1, -1, 1\nSequence 1: -1, 1, -1, -1\n",
        ">> A\n\nA =\n\n   0   1   1   0\n   1   0   1   1\n\n>> ",
    ],
)
def test_numbered_labels_and_prompts_are_not_data(text):
    assert entries(text) == [[[0, 1, 1, 0]], [[1, 0, 1, 1]]]


def test_dots_continue_a_line_only_in_a_matlab_script():
    script = "A = [ ...\n  0, 1, ... % half\n  1, 0; ...\n  1 0 ...\n  1 1];\n"
    assert entries(script, "codes.m") == [[[0, 1, 1, 0]], [[1, 0, 1, 1]]]
    assert "line 3" in refusal("A = [0 1 ...\n1 0;\n1 x 1 1];", "codes.m")
    assert "ellipsis" in refusal("[[0 1 ...\n 1 0]\n [1 0 ...\n 1 1]]")
