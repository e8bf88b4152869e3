import io
import math

import numpy as np
import pytest
from formats_support import assert_same, entries, mentions, read_content, refusal, sets
from hypothesis import given
from hypothesis import strategies as st

from qcss_verify import QCSS
from qcss_verify.formats.core.exponents import set_of_values


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def roots(exponents, alphabet):
    return np.exp(2j * np.pi * np.asarray(exponents) / alphabet)


def printed(values, decimals):
    return " ".join(f"{z.real:.{decimals}f}{z.imag:+.{decimals}f}i" for z in values)


@pytest.mark.parametrize(
    ("content", "alphabet", "expected"),
    [
        ("1 i -1 -i", 4, [0, 1, 2, 3]),
        ("1 +1j -1 -1j", 4, [0, 1, 2, 3]),
        ("1.0000 + 0.0000i  -0.5000 + 0.8660i  -0.5000 - 0.8660i", 3, [0, 1, 2]),
        ("1+0i,-0.5+0.86603i,-0.5-0.86603i", 3, [0, 1, 2]),
        ("1;-0,5+0,866i;-0,5 - 0,866i", 3, [0, 1, 2]),
        ("[(1+0j), (6.123233995736766e-17+1j), (-1+1.2246467991473532e-16j)]", 4, [0, 1, 2]),
        ("[ 1. +0.j    -0.5+0.866j]", 3, [0, 1]),
        ("[1, 0.707106781186548 + 0.707106781186548*I, -I]", 8, [0, 1, 6]),
        ('{"a": ["1", "-0.5 + 0.866i"]}', 3, [0, 1]),
        ("0.99803+0.062791i 1", 100, [1, 0]),
        ("1+0i -1+0i", 2, [0, 1]),
    ],
)
def test_complex_spellings(content, alphabet, expected):
    qcss = read_content(content).qcss
    assert (qcss.alphabet, qcss.exponents.ravel().tolist()) == (alphabet, expected)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("0 1 2 1", {}, "give --alphabet"),
        ("1 2 4 3", {"alphabet": 4}, "line 1, entry 3 is 4"),
        ("1 0 -1", {}, "entry 2 is 0, which is off the unit circle"),
        ("0 -2 1", {"alphabet": 4}, "entry 2 is -2"),
        ("1 -1", {"alphabet": 3}, "--alphabet"),
        ("1 0.5", {}, "entry 2 is 0.5"),
        ("1 inf", {}, "finite"),
        ("1 1e300", {"alphabet": 4}, "entry 2"),
        ("1 i\n1 0.7000+0.7000i", {}, "line 2, entry 2 is (0.7+0.7j), which is off"),
        ("1+1i 2-2i", {}, "--notation values"),
        ("1 i", {"alphabet": 6}, "entry 2"),
        ("1 0.7+0.7i", {}, "give --alphabet"),
        ("1 0.71+0.71i", {"alphabet": 1000}, "cannot tell"),
    ],
)
def test_values_that_are_bad_or_undetermined(content, options, message):
    assert message in refusal(content, **options)


def test_the_tolerance_follows_the_digits():
    assert entries("1 0.71+0.71i", alphabet=8) == [[[0, 1]]]
    assert "off the unit circle" in refusal("1 0.7100+0.7100i")
    assert "not within" in refusal("1 0.6000+0.8000i", alphabet=7)


def test_the_tolerance_follows_the_dtype():
    values = roots([0, 1, 3], 7) * np.exp(1e-6j)
    assert entries(npy(values.astype(np.complex64)), alphabet=7) == [[[0, 1, 3]]]
    assert "not within" in refusal(npy(values), alphabet=7)


@pytest.mark.parametrize("encode", [npy, lambda values: printed(values, 4)])
def test_a_zadoff_chu_sequence_gives_its_alphabet(encode):
    N, t = 839, np.arange(839)
    qcss = read_content(encode(np.exp(1j * np.pi * 700 * t * (t + 1) / N))).qcss
    assert_same(qcss, QCSS([350 * t * (t + 1) % N], N))


def test_an_alphabet_beyond_the_precision_must_be_given():
    exponents = [0, 1, 2500, 7001, 9000]
    text = printed(roots(exponents, 10007), 4)
    assert "give --alphabet" in refusal(text)
    assert entries(text, alphabet=10007) == [[exponents]]


@pytest.mark.parametrize("encode", [npy, lambda values: printed(values, 4)])
def test_arbitrary_phases_have_no_alphabet(encode):
    assert "give --alphabet" in refusal(encode(roots(np.random.default_rng(0).random(20), 1)))


def test_binary_readings_are_stated():
    assert mentions(read_content("1 -1").assumptions, "+1 is exponent 0")
    assert mentions(read_content("1 0").assumptions, "0/1")
    assert entries("1 -1", alphabet=4) == [[[0, 2]]]


def test_an_alphabet_far_above_the_exponents_is_flagged():
    assert mentions(read_content("0 1 3 2 " * 5, alphabet=30).warnings, "--alphabet")


PRINTERS = [
    npy,
    lambda values: npy(values.astype(np.complex64)),
    lambda values: str(values),
    lambda values: str(values.astype(np.complex64)),
    lambda values: repr(values.tolist()),
    lambda values: repr(values.astype(np.complex64).tolist()),
    lambda values: "\n".join(printed(row, 4) for row in values),
    lambda values: "\n".join(",".join(f"{z:.5g}" for z in row) for row in values),
]


@given(sets(alphabets=range(1, 61), least=(1, 1, 2), most=(3, 1, 8)), st.sampled_from(PRINTERS))
def test_roots_give_their_smallest_alphabet(qcss, printer):
    exponents = qcss.exponents[:, 0]
    common = math.gcd(qcss.alphabet, *exponents.ravel().tolist())
    found = read_content(printer(roots(exponents, qcss.alphabet))).qcss
    assert_same(found, QCSS(exponents // common, qcss.alphabet // common))


@pytest.mark.parametrize("scale", [1 / math.sqrt(8), 1 / math.sqrt(8191), math.sqrt(2), 127, 1e-12])
@pytest.mark.parametrize("encode", PRINTERS[:2] + PRINTERS[4:5] + PRINTERS[7:])
@pytest.mark.parametrize("alphabet", [2, 7])
def test_a_common_scale_is_divided_out_and_reported(scale, encode, alphabet):
    exponents = np.array([[0, 1, 3], [4, 6, 5]]) % alphabet
    values = roots(exponents, alphabet) if alphabet > 2 else 1.0 - 2 * exponents
    reading = read_content(encode(scale * values))
    assert_same(reading.qcss, QCSS(exponents, alphabet))
    assert mentions(reading.assumptions, "divided out")


@pytest.mark.parametrize("content", ["0.5 -0.5 0.25", "3 -3 1", "0.04+0.03i 0.03+0.03i", "1e-9 0"])
def test_unequal_moduli_are_not_a_scale(content):
    assert "--notation values" in refusal(content)


def test_exponents_are_reduced_only_on_request():
    assert "--notation exponents" in refusal("-3 1 9", alphabet=8)
    assert entries("-3 1 9", alphabet=8, notation="exponents") == [[[5, 1, 1]]]
    assert entries("-1 1", alphabet=8, notation="exponents") == [[[7, 1]]]
    assert entries(npy(np.int8([-1, 5])), alphabet=300, notation="exponents") == [[[299, 5]]]
    assert entries("0312\n1100\n", alphabet=4, notation="exponents")[0] == [[0, 3, 1, 2]]
    assert "needs --alphabet" in refusal("-3 1", notation="exponents")
    assert "too large" in refusal("1 9007199254740993", alphabet=8, notation="exponents")


@pytest.mark.parametrize(
    ("content", "notation", "alphabet", "expected"),
    [
        ("0 90 -90 540", "degrees", 4, [0, 1, 3, 2]),
        ("22.5 0 180", "degrees", 16, [1, 0, 8]),
        ("0 51.4286 102.857", "degrees", 7, [0, 1, 2]),
        ("0 0.62832 -3.1416", "radians", 10, [0, 1, 5]),
        (npy(np.float32([0, 2 * np.pi / 3])), "radians", 3, [0, 1]),
    ],
)
def test_angles(content, notation, alphabet, expected):
    assert_same(read_content(content, notation=notation).qcss, QCSS([expected], alphabet))


def test_angles_without_an_alphabet_are_not_rounded():
    angles = np.random.default_rng(0).random(20)
    reading = read_content(npy(angles), notation="radians")
    assert reading.qcss.alphabet is None and mentions(reading.warnings, "as they are")
    assert np.allclose(reading.qcss.values.ravel(), np.exp(1j * angles), rtol=0, atol=1e-14)
    assert "not within" in refusal(npy(angles), notation="radians", alphabet=64)


def test_plain_values_are_read_only_on_request():
    assert "--notation values" in refusal("1 0 -1")
    qcss = read_content("1 0 -1\n0.5 2i 1", notation="values", select="1").qcss
    assert (qcss.alphabet, qcss.values.tolist()) == (None, [[[0.5, 2j, 1]]])
    assert "finite" in refusal("1 nan", notation="values")
    assert "2^100" in refusal("1 1e40", notation="values")
    assert "2^-100" in refusal("0 0", notation="values")
    assert "no --alphabet" in refusal("1 -1", notation="values", alphabet=2)


def test_single_precision_phases_may_drift_only_as_far_as_their_size_explains():
    t = np.arange(139)
    drifting = npy((roots(t * t, 139) * np.exp(4e-3j)).astype(np.complex64))
    reading = read_content(drifting, alphabet=139)
    assert_same(reading.qcss, QCSS([t * t % 139], 139))
    assert mentions(reading.warnings, "up to 0.004 radians")
    assert "not within" in refusal(npy(roots(t * t, 139) * np.exp(4e-3j)), alphabet=139)
    assert "not within" in refusal(npy(roots(t, 278).astype(np.complex64)), alphabet=139)
    noisy = (roots(t, 4) * np.exp(4e-3j)).astype(np.complex64)
    assert "not within" in refusal(npy(noisy), alphabet=4)


@pytest.mark.parametrize(
    ("values", "alphabet"),
    [
        ([1, 1, -1], 2),
        (roots([[0, 1], [5, 2]], 7), 7),
        ([1, 0, 1], None),
        ([0.5, -0.5], None),
        ([1, -1 + 1e-6], None),
        (roots(np.random.default_rng(0).random(20), 1), None),
    ],
)
def test_an_array_keeps_its_values(values, alphabet):
    qcss = set_of_values(values)
    assert qcss.alphabet == alphabet
    assert np.allclose(qcss.values.ravel(), np.ravel(values), rtol=0, atol=1e-15)
