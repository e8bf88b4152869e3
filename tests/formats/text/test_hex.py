import pytest
from formats_support import assert_same, entries, mentions, read_content, refusal, sets
from hypothesis import given
from hypothesis import strategies as st

EXPECTED = [[[int(bit) for bit in row]] for row in ("01011101011001", "11101010111101")]


@pytest.mark.parametrize(
    "content",
    [
        "5D64\nEAF4\n",
        "5d64\r\neaf4\r\n",
        "0x5D64\n0xEAF4\n",
        "Spreading codes\n5D64\nEAF4\n",
        '"5D64",\n"EAF4",\n',
        "5D64, EAF4\n",
        "5D 64\nEA F4\n",
        "PRN,hex\n1,5D64\n2,EAF4\n",
        "PRN1: 5D64\nPRN2: EAF4\n",
        'codes = [\n  "5D64",  # first\n  "EAF4",\n]\n',
        "['5D64', 'EAF4']",
        "[0x5D64, 0xEAF4]",
        '{"codes": ["5D64", "EAF4"]}',
    ],
)
def test_layouts(content):
    assert entries(content, length=14, padding="end") == EXPECTED


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "--length"),
        ({"padding": "end"}, "--length"),
        ({"length": 14}, "--padding end. The 2 bits at the end are zero"),
        ({"length": 14, "padding": "start"}, "line 1: --padding start would drop bits"),
        ({"length": 13, "padding": "end"}, "Neither end is zero"),
        ({"length": 17}, "more than the 16 bits"),
    ],
)
def test_length_and_padding_are_never_guessed(options, message):
    assert message in refusal("5D64\nEAF4\n", **options)


def test_a_typo_in_the_first_line_is_not_a_title():
    assert "line 1, character 1" in refusal("GD64AB\nEAF4CD\nEAF4CE\n", length=24)


def test_padding_that_the_file_cannot_confirm_is_flagged():
    assert mentions(read_content("1D64\n2AF4\n", length=14, padding="end").warnings, "both ends")


def test_padding_kept_as_data_is_flagged():
    content = "".join(f"{digit:X}AC\n" for digit in range(5, 15))
    assert mentions(read_content(content, length=12).warnings, "last bit kept is 0")


def test_length_tells_bits_from_hex():
    assert entries("0110\n", length=4) == [[[0, 1, 1, 0]]]
    as_hex = read_content("0110\n", length=16)
    assert as_hex.qcss.shape == (1, 1, 16) and mentions(as_hex.warnings, "every hex digit")


@given(
    sets(alphabets=(2,), most=(4, 1, 40)),
    st.sampled_from(["start", "end"]),
    st.sampled_from(["{:0{}X}", "{:0{}x}", "0x{:0{}x}", '"{:0{}X}",']),
)
def test_any_bits_survive(qcss, padding, spelling):
    N = qcss.shape[2]
    shift = -N % 4 if padding == "end" else 0
    numbers = [int("".join(map(str, row)), 2) << shift for row in qcss.exponents[:, 0]]
    content = "\n".join(spelling.format(number, -(-N // 4)) for number in numbers)
    assert_same(read_content(content, length=N, padding=padding).qcss, qcss)
