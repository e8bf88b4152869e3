"""Several kinds at once, and Doppler shifts between the bins."""

import pickle

import numpy as np
import oracle
import pytest
from certificate_support import Certificate, assert_confirmed
from commands import parsed, run
from families_support import small_cases

import qcss_verify as qv

KINDS = ("periodic", "aperiodic", "odd")


def drawn(seed):
    """A small set, of roots or of plain values, and a scope."""
    rng = np.random.default_rng(seed)
    shape, A = tuple(rng.integers((2, 1, 5), (5, 3, 12))), int(rng.choice([2, 3, 4, 5, 0]))
    qcss = (
        qv.QCSS(rng.integers(A, size=shape), A)
        if A
        else qv.QCSS.from_values(rng.normal(size=shape))
    )
    doppler = (None, 1, 2, 3)[rng.integers(4)]
    return qcss, {
        "kind": [kind for kind in KINDS if rng.random() < 0.6] or ["odd"],
        "zone": (None, 1, 2, 3)[rng.integers(4)],
        "doppler": doppler,
        "oversample": doppler and (None, 1, 2, 3)[rng.integers(4)],
    }


@pytest.mark.parametrize("seed", range(60))
def test_any_scope_agrees_with_the_definition_and_is_confirmed(seed, tmp_path):
    qcss, scope = drawn(seed)
    result, table = (
        qv.check(qcss, exact=True, **scope),
        oracle.ambiguities(qcss.values, *scope.values()),
    )
    found, kind = result.witness, getattr(result.witness, "kind", scope["kind"][0])
    at_witness = table[kind, found.i, found.j, found.tau, getattr(found, "f", 0)]
    assert [max(table.values()), at_witness] == pytest.approx([result.theta_max] * 2, abs=1e-10)
    assert result.covered == len(table)
    assert ("kind" in result.to_json()["witness"]) == (len(scope["kind"]) > 1)
    assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()
    if qcss.alphabet:
        assert result.proof == "exact"
        assert_confirmed(result, tmp_path)


@pytest.mark.parametrize(
    ("row", "params"), [(1, {"n": 4}), (16, {"q": 16, "K": 3}), ("gold", {"n": 5})]
)
def test_the_reductions_of_one_kind_do_not_reach_another(row, params, tmp_path):
    both = qv.verify(row, kind="odd,periodic", distribution=True, exact=True, **params)
    table = oracle.ambiguities(qv.build(row, **params).values, ["periodic", "odd"])
    assert both.theta_max == pytest.approx(max(table.values()))
    assert (both.kind, both.witness.kind, both.verdict) == ("periodic,odd", "odd", None)
    assert sum(each.count for each in both.distribution) == len(table)
    assert_confirmed(both, tmp_path)


@pytest.mark.parametrize("row", range(1, 9))
@pytest.mark.parametrize("zone", [None, 1, 2])
def test_a_product_has_the_maximum_of_its_kinds(row, zone, tmp_path):
    qcss = small_cases(row, work=200_000)[-1].build()
    each = [qv.measure(qcss, kind=kind, zone=zone, exact=True).theta_max for kind in KINDS]
    joined = qv.check(qcss, kind=KINDS, zone=zone, exact=True)
    assert joined.theta_max == pytest.approx(max(each))
    assert_confirmed(joined, tmp_path)


def test_the_sequences_of_a_product_have_another_alphabet_than_its_members(tmp_path):
    np.savez(tmp_path / "a.npz", exponents=[[[2, 2, 1, 2]]], alphabet=3, carriers=[1, 3])
    result = qv.check(tmp_path / "a.npz", 2, kind="periodic,odd", method="spectral")
    assert (result.verdict, result.theta_max) == ("violated", pytest.approx(12**0.5))


def test_several_kinds_do_not_confirm_an_equality_that_one_of_them_misses():
    @qv.family(shape=(1, 1, "n"), alphabet=2, claim="= n", kind="periodic,aperiodic")
    def ones(n):
        return np.zeros((1, n), int)

    assert qv.verify(ones, n=4, kind="aperiodic").verdict == "violated"
    assert qv.verify(ones, n=4, kind="periodic,aperiodic").claim == "≤ n"


def test_a_claim_of_several_kinds_is_judged_on_them_together():
    assert qv.verify(17, N=5, kind="periodic,aperiodic").verdict == "attained"
    assert qv.check("gold", 9, n=5, kind="periodic,odd").verdict == "violated"


@pytest.mark.parametrize("change", [{"kind": "periodic,odd"}, {"oversample": 4}])
def test_a_certificate_cannot_be_widened_over_a_peak(change, tmp_path):
    made = Certificate(qv.check("gold", n=5, select="0..7", doppler=2, oversample=1), tmp_path)
    assert made.opinion()[0] == 0
    made.said |= change
    made.said["witness"] |= {"kind": "periodic"} if "kind" in change else {}
    assert made.opinion()[0] == 1


def test_the_peaks_lie_between_the_bins():
    codes = qv.build("S6", n=10)[:31]
    found = [qv.measure(codes, doppler=2, oversample=S).theta_max for S in (None, 2)]
    assert found == pytest.approx([55.2, 85.7], abs=0.05)


@pytest.mark.usefixtures("in_empty_folder")
def test_the_commands_take_both():
    line = "verify gold n=5 --select 0..2 --doppler 2 --oversample 2"
    values = parsed(f"{line} --pair 0,1 --plot a.png")["pair"]["values"]
    table = oracle.ambiguities(qv.build("gold", n=5)[:3].values, ["periodic"], None, 2, 2)
    expected = [table["periodic", 0, 1, each["tau"] % 31, each["f"]] for each in values]
    assert len(values) == 5 * 31
    assert [each["magnitude"] for each in values] == pytest.approx(expected, abs=1e-9)
    run("sweep gold n=5 --kind odd,periodic")
    assert [each["witness"]["kind"] for each in qv.results()] == ["odd"]
    assert "periodic and odd" in run("report").stdout
    assert "together with doppler" in run("verify 17 N=3 --oversample 2", code=2).stderr
    assert "one of periodic" in run("verify 17 N=3 --kind odd,even", code=2).stderr
