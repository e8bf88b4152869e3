from dataclasses import replace
from math import sqrt

import pytest
from hypothesis import given
from hypothesis import strategies as st
from report_support import failed, record, summary_of

from qcss_verify.families.catalogue import FAMILIES
from qcss_verify.families.paths import listed_paths
from qcss_verify.reporting.summary import fit_decay
from qcss_verify.reporting.tables import ratio_text, series_table

SIZES = [2**k for k in range(3, 12)]


def only_series(records):
    [row] = summary_of(records).rows
    [series] = row.series
    return series


@given(st.floats(0.2, 2), st.floats(0.1, 3), st.sampled_from([1, -1]))
def test_a_power_law_is_recovered_from_either_side(rate, factor, side):
    decay = fit_decay([(N, 4 + side * factor * N**-rate) for N in SIZES], 4.0)
    assert (decay.target, decay.exponent) == (4, pytest.approx(-rate, abs=1e-6))


def test_small_cases_do_not_bend_the_fit():
    points = [(N, 1 + 1 / N if N > 100 else 7.0) for N in SIZES]
    assert fit_decay(points, 1.0).exponent == pytest.approx(-1)


@pytest.mark.parametrize(
    "points",
    [
        [],
        [(N, 2 + 1 / N) for N in (10, 100, 1000)],
        [(N, 2 + 1 / N) for N in (10, 10, 1000, 1000, 5000)],
        [(N, 2 + 1 / N) for N in range(100, 400)],
        [(N, 2 + (-1) ** k / N) for k, N in enumerate(SIZES)],
        [(N, 2.0) for N in SIZES],
    ],
    ids=["none", "three", "three sizes", "narrow", "crossing", "on the limit"],
)
def test_no_rate_without_evidence(points):
    assert fit_decay(points, 2.0) is None


@pytest.mark.parametrize("residue", [1, 3])
def test_of_two_branches_the_farther_is_fitted(residue):
    primes = (5, 7, 11, 17, 23, 29, 37, 47, 61, 79, 101, 131, 167, 211, 269)
    points = [(p, 1 + (p**-0.5 if p % 4 == residue else 0.5 / p)) for p in primes]
    assert fit_decay(points, 1.0).exponent == pytest.approx(-0.5)


def test_growth_is_reported_as_growth():
    assert fit_decay([(N, 1 + sqrt(N)) for N in SIZES], 1.0).exponent == pytest.approx(0.5)


def test_row_17_at_powers_of_3_tends_to_root_2():
    # ratio² = 2 − 1/N², so the best ratio is the first and the gap falls as N^−2.
    series = only_series(record(17, {"N": 3**k}) for k in range(1, 6))
    assert series.misses_one
    [line] = series_table([series]).lines
    assert line[1:] == ["5", "243", "1.4142", "1.3744", "√2", "N^−2.00", "N^−2.00"]


def test_row_6_at_p_3_tends_to_root_1_5():
    series = only_series(record(6, {"p": 3, "n": n}) for n in range(2, 9))
    assert series.limit.limit == pytest.approx(sqrt(1.5))
    assert series.decay.target == series.limit.limit
    assert series.decay.exponent == pytest.approx(-1, abs=0.02)


def test_ratios_under_a_loose_claim_are_fitted_against_1():
    series = only_series(record(6, {"p": 2, "n": n}, theta=2 ** (n - 1)) for n in range(3, 11))
    assert series_table([series]).lines[0][-3:] == ["√2", "N^−1.00", "N^−1.00 to 1"]


def test_a_series_of_fixed_set_size_has_a_rate():
    series = only_series(record(16, {"q": 4**k, "r": 3, "K": 3, "phases": 2}) for k in range(2, 8))
    assert series.limit.limit == pytest.approx(sqrt(2))
    assert series.decay.exponent == pytest.approx(-1, abs=0.02)


def test_series_of_one_row_are_kept_apart():
    [row] = summary_of(record(17, {"N": N}) for N in (27, 7, 3, 5, 9, 11)).rows
    found = [([one.result.N for one in s.entries], not s.misses_one) for s in row.series]
    assert found == [([3, 5, 7, 11], True), ([3, 9, 27], False)]


def test_the_two_kinds_of_a_case_are_in_two_series_with_their_own_bounds():
    sizes = (53, 101, 151, 251, 503, 1009)
    records = [record(17, {"N": N}, kind=kind) for N in sizes for kind in ("aperiodic", "periodic")]
    [row] = summary_of(records).rows
    periodic, aperiodic = row.series
    assert (periodic.name, aperiodic.name) == ("N prime", "N prime, aperiodic")
    assert periodic.decay.exponent == pytest.approx(-1, abs=0.02)
    # Against Welch's bound these ratios tend to √2, and the exponent would be 0.
    assert aperiodic.decay.exponent == pytest.approx(-0.5, abs=0.03)


def test_a_lone_case_keeps_its_series_but_shows_no_limit():
    [line] = series_table([only_series([record(17, {"N": 9})])]).lines
    assert line[0] == "μ = 3, as for N = 3^k" and line[-3:] == ["–"] * 3


def test_cases_without_a_ratio_or_a_family_are_in_no_series():
    records = [
        record(17, {"N": 3}, ratio=None, theta_opt=None),
        failed(17, {"N": 5}, "lost"),
        replace(record(17, {"N": 7}), params={"N": 8}),
        replace(record(17, {"N": 7}), row=19),
    ]
    found = [(row.row, len(row.entries), row.series) for row in summary_of(records).rows]
    assert found == [(17, 3, []), (19, 1, [])]


def test_every_row_is_in_order_with_its_optimal_series_first():
    families = [one for one in FAMILIES.values() if listed_paths(one)]
    records = [
        record(one.row, next(listed_paths(one)[0].cases()).params) for one in reversed(families)
    ]
    found = [(row.row, row.series[0].path) for row in summary_of(records).rows]
    assert found == [(one.row, listed_paths(one)[0]) for one in families]


def test_a_ratio_near_1_does_not_read_as_1():
    assert [*map(ratio_text, (1.0, 1.05, 1.0000234, None))] == ["1.0000", "1.0500", "1.000023", "–"]
