"""Parameters: their spellings, their refusal and their enumeration."""

import json

import numpy as np
import pytest
from families_support import outcomes_over
from hypothesis import given, settings
from hypothesis import strategies as st

from qcss_verify.errors import InputError, TooLargeError
from qcss_verify.families.catalogue import (
    FAMILIES,
    default_rows,
    families_named,
    family_of,
    sequence_rows,
)
from qcss_verify.families.parameters.spelling import parse_assignments
from qcss_verify.families.resolve import Case, admissible, resolve


def from_words(text):
    row, *words = text.split()
    return resolve(row, parse_assignments(words))


def test_rows_and_their_spellings():
    assert list(FAMILIES)[:29] == [*range(1, 19), *(f"S{k}" for k in range(1, 12))]
    assert family_of("16") is family_of(np.int64(16)) is FAMILIES[16]
    assert family_of("s3") is FAMILIES["S3"] and family_of(" Gold") is FAMILIES["gold"]
    assert default_rows() == list(range(1, 19)) and sequence_rows() == list(FAMILIES)[18:29]
    assert [each.row for each in families_named("17..S1 gold,17")] == [17, 18, "S1", "gold"]
    for rows in ("", "4..2", [], "1..", None):
        with pytest.raises(InputError):
            families_named(rows)
    for row in (0, 19, "S12", "", 1.0, True, None, [1], "9" * 5000):
        with pytest.raises(InputError, match=r"1\.\.18, or S1\.\.S11"):
            family_of(row)


@pytest.mark.parametrize(
    ("words", "label"),
    [
        ("16 K=3 q=16", "16 p=2 n=4 r=15 K=3"),
        ("16 q=16 p=2 n=4 K=3 phases=1", "16 p=2 n=4 r=15 K=3"),
        ("11 phases=15 K=15 q=256", "11 n=8 K=15 phases=15"),
        ("1 p=2 n=3", "1 n=3"),
        ("2 q=7", "2 p=7"),
        ("16 p=4099 K=2", "16 p=4099 n=1 r=4098 K=2"),
        ("1 q=2**5", "1 n=5"),
        ("singer-window q=4", "singer-window p=2 n=2 N=4"),
        ("zccs m=2 A=3", "zccs A=3 m=2 d=2 v=1"),
        ("gold q=64 e=2", "gold n=6"),
        ("golay m=2 kernel=1 delays=1,2 signs=1,1 reverse=0", "golay m=2"),
        ("golay reverse=1 signs=-1 m=1", "golay m=1 signs=-1 reverse=true"),
        ("weil p=11 indices=1,2,3,4,5", "weil p=11"),
        ("zadoff-chu N=63 roots=[29,25]", "zadoff-chu N=63 roots=29,25"),
        ("9 q=9", "9 p=3 n=2 K=4"),
        ("9 q=9 subset=2,1,0", "9 p=3 n=2 K=3"),
        ("9 q=9 subset=[5,1,0]", "9 p=3 n=2 K=3 subset=0,1,5"),
        ("18 N=3 rho=0,1,2 delete=0", "18 N=3"),
        ("18 delete=1 ρ=2,0,1 N=3", "18 N=3 rho=2,0,1 delete=1"),
    ],
)
def test_a_case_has_one_spelling(words, label):
    case = from_words(words)
    assert case.label == label
    assert {case} == {from_words(label), resolve(case.row, json.loads(json.dumps(case.params)))}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("10 p=6 n=2 K=2", "odd prime, but p = 6. .*: p=5 n=2 K=2; p=7 n=2 K=2"),
        ("3 q=12", "power of a prime, but q = 12. .*: q=11; q=13"),
        ("1 q=9", "p must be 2, but p = 3 .*: q=8; q=16"),
        ("2 p=3", "prime ≥ 5, but p = 3. .*: p=5"),
        ("11 n=5 K=3", "even .* n = 5. .*: n=4 K=3; n=6 K=3"),
        ("17 N=8", "odd .* N = 8. .*: N=7; N=9"),
        ("3 q=3", "M > K > 1 .* M = 1, K = 1.*: q=5"),
        ("16 q=16 K=4", "divide the period 15, but K = 4. .*: 3, 5"),
        ("16 q=16 K=15", "N > 1, but K = 15"),
        ("16 q=16 K=1", "at least 2, but K = 1"),
        ("16 q=16", "K is missing.*: 3, 5"),
        ("11 n=4 K=5", r"less than the set size M = 4 \(phases=2 .*K = 5. .*: 3"),
        ("13 n=5 K=3", "no K fits .*: n=4 K=3; n=6 K=3"),
        ("16 q=16 K=3 phases=4", "at least phases = 4, but K = 3"),
        ("16 q=16 K=3 r=4", r"r \| q − 1 .*, but r = 4. .*3, 5"),
        ("16 q=16 p=3 K=3", "q = 16 means p = 2 and n = 4, but p = 3"),
        ("6 p=3", "needs n"),
        ("affine q=2", "q must be at least 3, but q = 2. .*: q=3"),
        ("florentine N=7", "even and at least 2, but N = 7. .*: N=6; N=8"),
        ("singer-window q=5 N=7", "N ≤ q . 1 .*, but N = 7. .*: 5, 6"),
        ("ccc A=2 m=2 d=3", "d ≤ m .*, but d = 3. .*: 1, 2"),
        ("ccc m=2", "needs A"),
        ("gold n=8", "no multiple of 4, but n = 8. .*: n=7; n=9"),
        ("gold n=6 e=1", "but e = 1. .*: 2, 4"),
        ("golay m=0", "length must be at least 2.*: m=1"),
        ("golay m=2 kernel=20", "but kernel = 20. .*: 1, 10, 26"),
        ("golay m=2 delays=1,3", "contains 3"),
        ("golay m=2 delays=2,2", "repeats 2"),
        ("golay m=2 signs=1", "1 entries instead of 2"),
        ("golay m=2 reverse=2", "true or false"),
        ("golay m=true", "whole number"),
        ("weil p=7", "prime ≥ 11, but p = 7. .*: p=11"),
        ("weil p=11 indices=6", "contains 6"),
        ("zadoff-chu N=63 roots=25,21", "coprime .* contains 21"),
        ("17 N=9 phases=2", "no parameter 'phases'; it takes N, rho"),
        ("17 N=3 rho=0,0,1", "permutation of 0..2, but it repeats 0. .*list: 0,2,1"),
        ("17 N=3 rho=2,3,1", "count from 0"),
        ("17 N=3 rho=2,1", "list: 2,1,0"),
        ("9 q=5 subset=4,7", "contains 7. .*list: 4,0"),
        ("17 N=41 rho=" + ",".join(["0"] * 41), "lacks is 1"),
        ("16 p=2,n=4,K=3", "separated by spaces"),
        ("17 N=3 rho=1,2,3", "contains 3"),
        ("17 N=3 rho=1,0", "2 entries instead of 3"),
        ("17 N=3 rho=1", "must be a list"),
        ("18 N=3 delete=3", "delete < N .*, but delete = 3. .*: 1, 2"),
        ("9 q=5 K=5", "less than M = q = 5, but K = 5. .*: 3, 4"),
        ("9 q=5 K=3 subset=0,1", "2 entries instead of 3"),
        ("17 N=3,5", "whole number"),
        ("17 N=3.0", "whole number"),
        ("17 N=3..9", "only `sweep` takes ranges"),
        ("17 N", "name=value"),
        ("17 N=3 rho=0,1,2 ρ=0,1,2", "rho is given twice"),
    ],
)
def test_bad_parameters_name_the_rule_and_the_value(words, message):
    with pytest.raises(InputError, match=message) as raised:
        from_words(words)
    assert not isinstance(raised.value, TooLargeError)


@pytest.mark.parametrize(
    "words",
    [
        "13 n=60 K=3",
        f"1 n={10**9}",
        f"2 p={10**300 + 1}",
        f"3 q={10**300 + 1}",
        f"17 N={10**300 + 1}",
        "17 N=" + "9" * 5000,
        "17 N=3^99999999999999",
        "8 n=21",
        "17 N=1031",
        "golay m=999999999",
        "zccs A=2^24 m=24 v=24",
        "16 q=10007 K=2",
    ],
    ids=lambda words: words[:14],
)
def test_sizes_beyond_the_limits_are_refused(words):
    with pytest.raises(TooLargeError, match="too large"):
        from_words(words)


NUMBERS = st.integers(-2, 30) | st.sampled_from([64, 81, 2**24 + 1, 10**40, -(10**5000)])
ANYTHING = NUMBERS | st.sampled_from([None, 2.5, "7", True, [1, 0, 2], [[0]], np.array(3)])


@settings(max_examples=400)
@given(st.sampled_from(list(FAMILIES)), st.sampled_from([NUMBERS, NUMBERS, ANYTHING]), st.data())
def test_any_parameters_give_a_case_or_admissible_advice(row, values, data):
    names = st.sampled_from(FAMILIES[row].parameters)
    try:
        case = resolve(row, data.draw(st.dictionaries(names, values, min_size=1)))
    except InputError as error:
        offers = str(error).partition("Nearby admissible parameters: ")[2].rstrip(".")
        for offer in filter(None, offers.split("; ")):
            assert from_words(f"{row} {offer}").row == row
    else:
        assert from_words(case.label) == case


def test_admissible_fills_in_K_and_sorts_out_the_rest():
    outcomes = list(outcomes_over(10, {"p": [3, 4, 13], "n": [1, 30]}))
    cases = [each.label for each in outcomes if isinstance(each, Case)]
    assert cases == [f"10 p=13 n=1 K={K}" for K in (2, 3, 4, 6)]
    rejections = [(*e.params.values(), e.too_large) for e in outcomes if not isinstance(e, Case)]
    assert rejections == [
        (3, 1, False),
        (3, 30, True),
        (4, 1, False),
        (4, 30, False),
        (13, 30, True),
    ]


def test_admissible_checks_names_at_once():
    assert next(admissible(16, {"q": 16, "K": 3})).label == "16 p=2 n=4 r=15 K=3"
    for values in ({"n": 3}, {"q": 9, "N": 3}):
        with pytest.raises(InputError):
            admissible(16, values)


def test_the_field_polynomial_is_that_of_the_field_in_use():
    assert from_words("16 q=16 K=3").field_polynomial() == "x^4 + x + 1"
    assert from_words("7 q=4").field_polynomial() == "x^4 + x + 1"
    assert from_words("15 p=7 K=2").field_polynomial() == "x + 4"
    assert from_words("2 p=7").field_polynomial() is None
    assert from_words("17 N=7").field_polynomial() is None


def test_a_number_may_be_a_power():
    assert from_words("16 q=2^4 K=3").params == from_words("16 q=16 K=3").params
