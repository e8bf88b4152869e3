"""What a store says of each row: its cases, and the series that they form."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from math import isclose, log, sqrt
from operator import attrgetter
from statistics import linear_regression
from typing import Any

from ..errors import InputError
from ..families.catalogue import Family
from ..families.limit import Limit, limit_along
from ..families.paths import Path, path_of, paths_of
from .cases import ReportedCase
from .wording import row_title

# --- The measured cases of a row, grouped along the infinite paths that they lie on.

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
    """Fit a power law to the points (N, ratio) of larger N, or return None if they cannot say.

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
    """Keep the upper half of the points on a log scale, widened until it has enough
    sizes and span.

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


@dataclass(frozen=True)
class MeasuredSeries:
    """Cases on one path, by growing size. Each has a ratio."""

    path: Path
    entries: Sequence[ReportedCase]

    @property
    def name(self) -> str:
        kind = self.path.kind
        return self.path.name if self.path.scope.is_periodic else f"{self.path.name}, {kind}"

    @cached_property
    def derived(self) -> Limit | None:
        """The limit of the claimed ratio, which may be undecided. One case is no series."""
        try:
            return limit_along(self.path) if len(self.entries) > 1 else None
        except InputError:  # the path ends after a few cases
            return None

    @property
    def limit(self) -> Limit | None:
        """That limit, if it is decided."""
        return self.derived if self.derived and self.derived.reason is None else None

    @property
    def misses_one(self) -> bool:
        """Whether the claimed ratio is known not to tend to 1."""
        return self.limit is not None and not isclose(self.limit.limit or 0, 1, rel_tol=1e-12)

    @property
    def decay(self) -> Decay | None:
        if self.limit is None or self.limit.limit is None:
            return None
        # N, unlike M and K, grows along nearly every path.
        points = [(one.found.N, one.ratio) for one in self.entries if one.ratio is not None]
        return fit_decay(points, self.limit.limit)


def with_least_ratio(entries: Iterable[ReportedCase]) -> ReportedCase | None:
    """Return the case with the least measured ratio, if any has one."""
    rated = (entry for entry in entries if entry.ratio is not None)
    return min(rated, key=attrgetter("ratio"), default=None)


def series_of(entries: Iterable[ReportedCase]) -> list[MeasuredSeries]:
    """Group one row's cases into series: its listed paths first, by kind, and then the longest."""
    members: dict[Path, list[ReportedCase]] = {}
    for entry in entries:
        for path in _paths_through(entry):
            members.setdefault(path, []).append(entry)
    # Every prime N starts a series of its own in row 17; a lone point says nothing new.
    in_longer = {entry for group in members.values() if len(group) > 1 for entry in group}
    series = [
        MeasuredSeries(path, group)
        for path, group in members.items()
        if len(group) > 1 or group[0] not in in_longer
    ]
    return sorted(series, key=_rank)


def _rank(series: MeasuredSeries) -> tuple[int, ...]:
    path, family = series.path, series.path.family
    listed = [path_of(family, text).text for text in family.series or ("",)]
    if path.text in listed:
        return 0, family.kinds.index(path.kind), listed.index(path.text)
    return 1, -len(series.entries)


def _paths_through(entry: ReportedCase) -> Sequence[Path]:
    """List the paths through a case.

    A path's limit is that of the claim, so a case of another kind or zone lies on none.
    """
    case = entry.case
    if entry.ratio is None or case is None or not case.is_claimed(entry.scope):
        return ()
    return paths_of(case, entry.kind, entry.swept)


# --- What a store says, row by row.

RECONSTRUCTION_MARK = "‡"


@dataclass(frozen=True)
class RowSummary:
    row: int | str
    entries: Sequence[ReportedCase]
    series: Sequence[MeasuredSeries]

    @property
    def family(self) -> Family | None:
        """None for a row that only another version knows."""
        return self.entries[0].family

    @property
    def mark(self) -> str:
        return RECONSTRUCTION_MARK if any(entry.reconstruction for entry in self.entries) else ""

    @property
    def title(self) -> str:
        title = row_title(self.row) + self.mark
        is_named = self.family and not title.endswith(f":{self.family.name}")
        return f"{title}: {self.family.name}" if self.family and is_named else title

    @property
    def has_ratios(self) -> bool:
        return any(entry.ratio is not None for entry in self.entries)


@dataclass(frozen=True)
class StoreSummary:
    source: str  # the store's file name
    entries: Sequence[ReportedCase]  # in the order of `cases_of`
    is_cut: bool = False  # whether the store has other rows too
    superseded: Sequence[ReportedCase] = ()  # left out, since their builders have been edited

    @cached_property
    def rows(self) -> list[RowSummary]:
        rows = []
        for row, group in groupby(self.entries, key=lambda entry: entry.row):
            entries = list(group)
            rows.append(RowSummary(row, entries, series_of(entries)))
        return rows

    def best(self) -> list[dict[str, Any]]:
        """List each shape's least ϑ_max, with all the parameters that reach it."""
        groups: dict[tuple[Any, ...], list[ReportedCase]] = {}
        keys = ("M", "K", "N", "alphabet", "kind", "zone", "doppler")
        for entry in (each for each in self.entries if each.result):
            groups.setdefault((entry.row, *(getattr(entry.found, k) for k in keys)), []).append(
                entry
            )
        found = []
        for shape, entries in groups.items():
            least = min((entry.found for entry in entries), key=attrgetter("theta_max"))
            # A case reaches the least value unless it is proven to be higher.
            params = [each.params for each in entries if each.found.lower <= least.upper]
            figures = {"theta_max": least.theta_max, "theta_exact": least.theta_exact}
            found.append(
                dict(zip(("row", *keys), shape, strict=True)) | figures | {"params": params}
            )
        return found
