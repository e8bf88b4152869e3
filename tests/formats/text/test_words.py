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


@pytest.mark.parametrize(
    ("content", "notation"),
    [
        ("5D64EAF4\n", None),
        ("PRN 1\n5D\n64\nPRN 2\nEA\nF4\n", None),
        ("Code No 9\n5D6\n4\n\nCode No 10\nEAF\n4\n", None),
        ("PRN 1\n5D64\nPRN 2\nEAF4\n", None),
        ("prn,code,peak\n5,5D64,12\n3,EAF4,8\n", None),
        ("0x5D, 0x64\n0xEA, 0xF4\n", None),
        ("[[0x5D, 0x64], [0xEA, 0xF4]]", None),
        ("0b101110101100100\n0b1110101011110100\n", None),
        ("93,100\n234,244\n", "decimal"),
        ("1 23908\n2 60148\n", "decimal"),
        ("[23908, 60148]", "decimal"),
        ("In b64\nXWQ=\n6vQ=\n", "base64"),
        ("XWTq9A==", "base64"),
        ('["XWQ=", "6vQ="]', "base64"),
    ],
)
def test_words_are_joined_or_cut_to_the_length(content, notation):
    reading = read_content(content, length=14, padding="end", notation=notation)
    assert reading.qcss.exponents.tolist() == EXPECTED


def test_octal_and_decimal_numbers():
    assert entries("13531\n35275\n", length=14, padding="start", notation="octal") == EXPECTED
    assert entries("5977\n15037\n", length=14, notation="decimal") == EXPECTED
    assert "less than the 14 bits" in refusal("15037\n", length=13, notation="decimal")
    assert "character 2" in refusal("18531\n", length=15, notation="octal")


def test_a_wrong_length_neither_joins_nor_cuts_whole_lines():
    assert "more than the 16 bits" in refusal("5D64\nEAF4\n" * 2, length=32)
    assert "8 spare bits" in refusal("5D64\nEAF4\n", length=8)
    # 31 words of 32 bits are also 32 of 31 bits.
    assert "--padding" in refusal("A6" * 124, length=31)
    assert read_content("A6" * 124, length=31, padding="end").qcss.shape == (31, 1, 31)
    assert read_content("A6" * 124, length=31, padding="none").qcss.shape == (32, 1, 31)


@pytest.mark.parametrize("content", ["1A2\n", "1 10 2\n", '["1A2"]', "[1, 10, 2]"])
def test_run_lengths(content):
    assert entries(content, notation="runs") == [[[0] + [1] * 10 + [0, 0]]]
    assert "contradicts" in refusal(content, notation="runs", length=14)


@pytest.mark.parametrize("content", ["50625246\n41520672\n", "[2295863891, 93]", "3121411\n"])
def test_digits_that_may_be_packed_are_not_called_exponents(content):
    assert "--notation octal, decimal or hex" in refusal(content)


def test_words_without_letters_are_hex_only_with_a_warning():
    assert mentions(read_content("50625246\n", length=32).warnings, "octal")
    assert read_content("50625246\n", length=32, notation="hex").warnings == ()


def test_binary_literals_are_bits():
    assert entries("0b0110\n0b1011\n") == [[[0, 1, 1, 0]], [[1, 0, 1, 1]]]


def test_a_bit_that_real_codes_share_is_not_called_padding():
    assert read_content("".join(f"{d:X}AE\n" for d in range(5, 15)), length=12).warnings == ()
    assert read_content("".join(f"{d:X}AAE\n" for d in range(5, 15)), length=16).warnings
    content = "".join(f"{digit:X}AC\n" for digit in range(5, 15))
    assert read_content(content, length=12, padding="none").warnings == ()
    assert "spare bits" in refusal(content, length=10, padding="none")
