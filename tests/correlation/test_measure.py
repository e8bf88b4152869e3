"""Every method against the naive oracle."""

from dataclasses import replace

import numpy as np
import oracle
import pytest
from agreement import ORACLE_ERROR, assert_matches_oracle
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import KINDS, ZONES, method_and_set, random_set

import qcss_verify as qv
from qcss_verify.correlation.passes.maxima import pooled_maxima
from qcss_verify.correlation.plan.options import Options
from qcss_verify.scope import Scope

METHODS = [("direct", 3), ("direct", 30), ("spectral", 4), ("spectral", 30), ("bitsliced", 2)]
METHODS += [("bitsliced", 4)]


@settings(max_examples=400)
@given(method_and_set(), KINDS, ZONES)
def test_maxima_and_witness(case, kind, zone):
    method, (exponents, alphabet) = case
    result, _ = assert_matches_oracle(exponents, alphabet, kind, zone, method=method)
    assert method in ("auto", result.method)
    if alphabet in (1, 2, 3, 4, 6):
        assert result.proof == "exact"


@settings(max_examples=120)
@given(method_and_set(), KINDS, ZONES)
def test_every_pair(case, kind, zone):
    method, (exponents, alphabet) = case
    qcss, options = qv.QCSS(exponents, alphabet), Options(method, scope=Scope(kind, zone))
    expected = oracle.pair_maxima(oracle.magnitudes(exponents, alphabet, kind, zone))
    found = pooled_maxima(qcss, options, len(exponents))
    np.testing.assert_allclose(found, expected, atol=ORACLE_ERROR)


@settings(max_examples=120)
@given(method_and_set(), KINDS, ZONES)
def test_distribution(case, kind, zone):
    method, (exponents, alphabet) = case
    result, table = assert_matches_oracle(
        exponents, alphabet, kind, zone, method=method, distribution=True
    )
    values = np.array(list(table.values()))
    values = values[~np.isnan(values)]
    assert sum(each.count for each in result.distribution) == len(values)
    for each in result.distribution:
        surely = (values > each.low + 1e-8) & (values < each.high - 1e-8)
        perhaps = (values > each.low - 1e-8) & (values < each.high + 1e-8)
        least = perhaps if each.low == each.high else surely
        assert least.sum() <= each.count <= perhaps.sum()


@settings(max_examples=80)
@given(method_and_set(sizes=st.integers(1, 9), lengths=st.integers(1, 12)), KINDS)
def test_exact_proof_for_any_alphabet(case, kind):
    method, (exponents, alphabet) = case
    alphabet = min(alphabet, 300)
    result, _ = assert_matches_oracle(
        exponents % alphabet, alphabet, kind, method=method, exact=True
    )
    assert result.proof == "exact"
    assert result.upper <= np.nextafter(np.nextafter(result.lower, np.inf), np.inf)


@pytest.mark.parametrize(("method", "alphabet"), METHODS)
@pytest.mark.parametrize("M", [2, 17, 530])
def test_a_maximum_planted_in_the_last_pair_and_shift(method, alphabet, M):
    exponents = random_set((M, 2, 37), alphabet)
    exponents[-1] = np.roll(exponents[-2], 36, axis=1)
    result = qv.measure(qv.QCSS(exponents, alphabet), method=method)
    assert (result.theta_max, result.proof) == (74, "exact")
    assert (result.witness.i, result.witness.j, result.witness.tau) == (M - 2, M - 1, 36)


@pytest.mark.parametrize(("method", "alphabet"), METHODS)
@pytest.mark.parametrize("shape", [(3, 3, 700), (3, 1, 1031), (3, 1, 2 * 601), (2, 1, 2048)])
def test_long_members(method, alphabet, shape):
    assert_matches_oracle(random_set(shape, alphabet), alphabet, method=method)


@pytest.mark.parametrize(("method", "alphabet"), METHODS)
def test_the_result_does_not_depend_on_threads(method, alphabet):
    qcss = qv.QCSS(random_set((150, 2, 9), alphabet), alphabet)  # short, so with many ties
    one, every = (qv.measure(qcss, method=method, threads=n) for n in (1, None))
    assert replace(one, seconds=0) == replace(every, seconds=0)


@pytest.mark.parametrize(("method", "alphabet"), METHODS)
def test_many_small_tiles_cover_the_set(method, alphabet):
    exponents = random_set((210, 2, 15), alphabet)
    options = {
        "method": method,
        "memory": "900k" if method == "direct" else "120k",
        "distribution": True,
    }
    assert_matches_oracle(exponents, alphabet, **options)


def test_members_too_large_for_a_whole_vector_go_one_at_a_time():
    assert_matches_oracle(random_set((7, 40, 64), 30), 30, method="spectral", memory="300k")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "fast"}, "method must be one of"),
        ({"method": "bitsliced"}, "alphabet of 2 or 4, not 3"),
        ({"kind": "even"}, "kind must be one of"),
        ({"zone": 0}, "zone must be at least 1"),
        ({"threads": 1.5}, "threads must be a whole number"),
        ({"memory": "lots"}, "memory must be a size"),
        ({"symmetry": "no"}, "symmetry must be True or False"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        qv.measure(qv.QCSS([[0, 1, 2]], 3), **options)
