"""The families that go by name: finding them, their reference values and their claims."""

import json
import re

import pytest
from families_support import DATA, MORE_EXPECTED

import qcss_verify as qv
from qcss_verify.errors import InputError
from qcss_verify.families.catalogue import family_of
from qcss_verify.families.resolve import resolve


def refusal(row):
    with pytest.raises(InputError) as caught:
        family_of(row)
    return str(caught.value)


@pytest.mark.parametrize(
    ("word", "rows"),
    [
        ("kasami", ["large-kasami", "11", "12", "S6", "S7"]),
        ("Kasmi", ["11", "12", "S6", "S7", "large-kasami"]),
        ("gld", ["gold"]),
        ("zadoff", ["zadoff-chu"]),
    ],
)
def test_a_mistyped_family_gets_the_rows_that_are_spelt_or_named_so(word, rows):
    assert re.findall(r"(?:Did you mean|\) or) (\S+) \(", refusal(word)) == rows


@pytest.mark.parametrize("word", ["19", "S12", "xyzzy"])
def test_a_row_that_is_like_no_other_gets_the_whole_list(word):
    message = refusal(word)
    assert "1..18" in message and "zadoff-chu" in message and "Did you mean" not in message


@pytest.mark.parametrize("row", dict.fromkeys(each["row"] for each in MORE_EXPECTED))
def test_reference_values(row):
    for expected in (each for each in MORE_EXPECTED if each["row"] == row):
        case = resolve(row, expected["params"])
        assert json.dumps(case.params) == json.dumps(expected["params"])
        result = qv.verify(row, kind=expected["kind"], **expected["params"])
        for key in ("M", "K", "N", "alphabet", "zone", "theta_auto", "theta_cross", "claimed"):
            assert getattr(result, key) == pytest.approx(expected[key], abs=1e-8), (case, key)
        assert result.verdict == ("below" if row == "weil" else "attained")
        assert (result.best_bound or 0) <= result.upper
        assert (result.printed is None) == (row != 17) and result.origin == case.family.origin


@pytest.mark.parametrize(
    ("row", "keywords", "kind", "zone", "verdict"),
    [
        ("florentine", {"N": 10}, "aperiodic", None, "attained"),
        ("florentine", {"N": 10, "zone": 10}, "aperiodic", 10, "attained"),
        ("florentine", {"N": 10, "zone": 9}, "aperiodic", 9, None),
        ("florentine", {"N": 10, "kind": "periodic"}, "periodic", None, None),
        ("zcz", {"m": 2}, "periodic", 5, "attained"),
        ("zcz", {"m": 2, "zone": 6}, "periodic", 6, None),
        ("zcz", {"m": 2, "zone": 32}, "periodic", 32, None),
        ("zcz", {"m": 2, "kind": "odd"}, "odd", 5, None),
        (17, {"N": 5}, "periodic", None, "attained"),
        (18, {"N": 5, "kind": "aperiodic"}, "aperiodic", None, None),
        (16, {"q": 16, "K": 3, "zone": 3}, "periodic", 3, "attained"),
        (16, {"q": 16, "K": 3, "zone": 2}, "periodic", 2, None),
    ],
)
def test_only_the_claims_own_kind_and_zone_get_a_verdict(row, keywords, kind, zone, verdict):
    result = qv.verify(row, **keywords)
    assert (result.kind, result.zone, result.verdict) == (kind, zone, verdict)
    assert any("no verdict" in note for note in result.notes) == (verdict is None)
    assert (result.printed is None) == isinstance(row, str)


@pytest.mark.parametrize(
    ("row", "N", "note"),
    [
        (18, 3, "The paper's claim is about periodic correlation at every shift"),
        (17, 3, "The claim is about periodic and aperiodic correlation at every shift"),
        ("florentine", 2, "The claim is about aperiodic correlation at every shift"),
    ],
)
def test_the_paper_is_credited_only_with_its_own_claims(row, N, note):
    assert qv.verify(row, N=N, kind="odd").notes[-1] == f"{note}: no verdict."


def test_only_the_papers_own_formulas_are_no_reconstructions():
    assert not resolve(16, {"q": 16, "K": 3}).reconstruction
    assert resolve(16, {"q": 16, "r": 5, "K": 3}).reconstruction
    assert resolve(1, {"n": 3}).reconstruction and not resolve("gold", {"n": 3}).reconstruction


NEWER = [*map(json.loads, (DATA / "new_expected.jsonl").read_text().splitlines())]


@pytest.mark.parametrize("row", dict.fromkeys(each["family"] for each in NEWER))
def test_reference_values_of_the_families_under_the_public_decorator(row):
    for expected in (each for each in NEWER if each["family"] == row):
        result = qv.verify(row, kind=expected["kind"], **expected["params"])
        assert (result.params, result.zone) == (expected["params"], expected["zone"])
        assert expected["shape"] == [result.M, result.K, result.N]
        assert (result.alphabet, result.digest) == (expected["alphabet"], None)
        wanted = pytest.approx((expected["theta_max"], expected["claim"]), abs=1e-8)
        assert (result.theta_max, result.claimed) == wanted
        assert result.verdict in ("attained", "below") and result.best_bound <= result.upper
