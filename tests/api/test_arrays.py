import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import KINDS, ZONES, random_set, sets

import qcss_verify as qv
from qcss_verify.correlation.plan.options import Options
from qcss_verify.correlation.profiles import sidelobes
from qcss_verify.scope import Scope


def by_definition(x, y, tau, kind):
    N, wrapped = x.shape[1], {"periodic": 1, "odd": -1, "aperiodic": 0}[kind]
    signs = [1 if 0 <= t + tau < N else wrapped for t in range(N)]
    return (x * np.roll(y, -tau, axis=1).conj() * signs).sum()


@st.composite
def any_sets(draw):
    exponents, alphabet = draw(sets(sizes=st.integers(1, 3)))
    scale = draw(st.sampled_from([None, None, 1, 1e-9, 1e9]))
    if scale is None:
        return qv.QCSS(exponents, alphabet)
    return qv.QCSS.from_values(scale * (exponents % 3 - 1 + 2j * (exponents % 2 + 1)))


@given(any_sets(), KINDS)
def test_correlate_is_the_definition_indexed_by_shift(qcss, kind):
    x, y, N = qcss[0], qcss[-1], qcss.shape[2]
    R, taus = qv.correlate(qcss, 0, len(qcss) - 1, kind=kind), oracle.shifts_of(N, kind)
    expected = [by_definition(x, y, tau, kind) for tau in taus]
    assert R.shape == (len(taus),)
    assert np.abs(R[taus] - expected).max() <= 1e-14 * np.linalg.norm(x) * np.linalg.norm(y)
    if qcss.alphabet in (1, 2, 4):
        assert R[taus].tolist() == expected


@given(any_sets(), KINDS, ZONES)
def test_each_members_sidelobes_are_the_definition(qcss, kind, zone):
    taus = [tau for tau in oracle.shifts_of(qcss.shape[2], kind, zone) if tau]
    figures = sidelobes(qcss, Options(scope=Scope(kind, zone)))
    assert [each.member for each in figures] == list(range(len(qcss)))
    for x, each in zip(qcss, figures, strict=True):
        mainlobe = (np.abs(x) ** 2).sum()
        R = np.abs([by_definition(x, x, tau, kind) for tau in taus])
        if R.max(initial=0) < 1e-13 * mainlobe:
            assert list(vars(each).values())[1:] == [0, None, 0, None]
            continue
        assert each.peak_sidelobe == pytest.approx(R.max(), rel=1e-9, abs=0)
        assert each.peak_sidelobe_db == pytest.approx(20 * np.log10(R.max() / mainlobe), abs=1e-6)
        assert each.sidelobe_energy == pytest.approx((R**2).sum(), rel=1e-9, abs=0)
        assert each.merit_factor == pytest.approx(mainlobe**2 / (R**2).sum())


def test_a_perfect_sequence_has_no_sidelobes_of_rounding_noise():
    t = np.arange(839)
    (figures,) = sidelobes(qv.QCSS([t * (t + 1) // 2 % 839], 839), Options())
    assert (figures.peak_sidelobe, figures.merit_factor) == (0, None)


@given(sets(), KINDS, ZONES)
def test_pair_maxima_are_the_definition(drawn, kind, zone):
    expected = np.nan_to_num(oracle.pair_maxima(oracle.magnitudes(*drawn, kind, zone)))
    maxima = qv.pair_maxima(qv.QCSS(*drawn), kind=kind, zone=zone)
    assert np.allclose(maxima, expected, rtol=0, atol=1e-7)


@pytest.mark.parametrize("qcss", [qv.build(1, n=4), qv.QCSS(random_set((600, 1, 7), 4), 4)])
def test_pair_maxima_of_separable_flocks_and_of_more_members_than_a_plot_has_cells(qcss):
    expected = oracle.pair_maxima(oracle.magnitudes(qcss.exponents, qcss.alphabet))
    assert np.allclose(qv.pair_maxima(qcss), expected)


def test_pair_maxima_of_plain_values():
    qcss = qv.QCSS.from_values(np.random.default_rng(0).normal(size=(5, 2, 9)))
    maxima = qv.pair_maxima(qcss, kind="aperiodic")
    for i, j in np.ndindex(5, 5):
        R = [by_definition(qcss[i], qcss[j], t, "aperiodic") for t in range(-8, 9) if t or i != j]
        assert maxima[i, j] == pytest.approx(np.abs(R).max())


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda s: qv.correlate(s, 0, 6), r"j must be a member, 0\.\.5"),
        (lambda s: qv.correlate(s, 0.5, 1), "i must be a whole number"),
        (lambda s: qv.correlate(s, 0, 1, kind="even"), "kind must be"),
        (lambda s: qv.correlate(s.values, 0, 1), "from_values"),
        (lambda s: qv.pair_maxima(s.values), "from_values"),
        (lambda s: qv.pair_maxima(s, method="bitsliced"), "alphabet"),
        (lambda s: qv.pair_maxima(qv.QCSS(np.zeros((20000, 1)), 2)), "too large"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(qv.InputError, match=cause):
        call(qv.build(17, N=3))
