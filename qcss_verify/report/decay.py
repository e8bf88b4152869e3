"""How fast measured ratios approach a limit."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import log, sqrt
from statistics import linear_regression

LEAST_SIZES = 4
LEAST_SPAN = 4  # the largest fitted size over the smallest
_MOST_MISS = 1.25  # the factor by which a fitted line may miss a point
_ROUNDING = 1e-10  # a gap below this may be no more than the error of the ratio


@dataclass(frozen=True)
class Decay:
    """|ratio − target| is about proportional to N^exponent."""

    target: float
    exponent: float


def fit_decay(points: Iterable[tuple[int, float]], limit: float) -> Decay | None:
    """The power law through the larger of the points (N, ratio), or None if they cannot say.

    `limit` is that of the claimed ratio. A claim may be loose, so ratios that fall away from it
    towards 1 are fitted against 1.

    >>> round(fit_decay([(N, 1 + 3 / N) for N in (8, 16, 32, 64)], 1.0).exponent, 6)
    -1.0
    """
    points = sorted(points)
    exponent = _exponent(points, limit)
    if exponent is None:
        return None
    if exponent >= 0 and limit > 1 and points[-1][1] < limit:
        towards_one = _exponent(points, 1.0)
        if towards_one is not None and towards_one < 0:
            return Decay(1.0, towards_one)
    return Decay(limit, exponent)


def _tail(points: list[tuple[int, float]]) -> list[tuple[int, float]]:
    """The upper half on a log scale, widened until it has enough sizes and span.

    Small cases are left out because lower-order terms rule them.
    """
    sizes = sorted({N for N, _ in points})
    with_enough_sizes = sizes[: 1 - LEAST_SIZES]
    starts = [size for size in with_enough_sizes if size * LEAST_SPAN <= sizes[-1]]
    if not starts:
        return []
    middle = sqrt(sizes[0] * sizes[-1])
    start = next((size for size in starts if size >= middle), starts[-1])
    return [(size, ratio) for size, ratio in points if size >= start]


def _exponent(points: list[tuple[int, float]], target: float) -> float | None:
    while tail := _tail(points):
        gaps = [ratio - target for _, ratio in tail]
        if not (min(gaps) > _ROUNDING or max(gaps) < -_ROUNDING):
            return None  # ratios that touch or cross the target follow no power law
        xs, ys = [log(N) for N, _ in tail], [log(abs(gap)) for gap in gaps]
        slope, intercept = linear_regression(xs, ys)
        misses = [y - intercept - slope * x for x, y in zip(xs, ys, strict=True)]
        if max(map(abs, misses)) <= log(_MOST_MISS):
            return slope
        # Row 2 has a branch for each residue of p mod 4, and a line through both has the rate of
        # neither. The branch farther from the target bounds the series, so that one is kept.
        nearer = {point for point, miss in zip(tail, misses, strict=True) if miss < 0}
        points = [point for point in points if point not in nearer]
    return None
