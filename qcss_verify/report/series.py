"""The measured cases of a row, grouped along the infinite paths that they lie on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import isclose

from ..errors import InputError
from ..families.cases import resolve
from ..families.paths import Path, paths_of
from .decay import Decay, fit_decay
from .entries import Entry


@dataclass(frozen=True)
class Series:
    """Cases on one path, by growing size. Each has a ratio."""

    path: Path
    entries: Sequence[Entry]

    @property
    def tends_to_one(self) -> bool:
        """Whether the claimed ratio does."""
        return isclose(self.path.limit, 1, rel_tol=1e-12)

    @property
    def decay(self) -> Decay | None:
        # N, unlike M and K, grows along every path.
        points = [(entry.result["N"], entry.result["ratio"]) for entry in self.entries]
        return fit_decay(points, self.path.limit)


def best_of(entries: Iterable[Entry]) -> Entry | None:
    """The case with the least measured ratio, if any has one."""
    rated = (entry for entry in entries if entry.ratio is not None)
    return min(rated, key=lambda entry: entry.result["ratio"], default=None)


def series_of(entries: Iterable[Entry], declared: Sequence[Path]) -> list[Series]:
    """The series through one row's entries: the row's declared paths, then the longest."""
    paths: dict[str, Path] = {}
    members: dict[str, list[Entry]] = {}
    for entry in entries:
        for path in _paths_through(entry):
            paths[path.name] = path
            members.setdefault(path.name, []).append(entry)
    # Every prime N starts a series of its own in row 17; a lone point says nothing new.
    in_longer = {entry for group in members.values() if len(group) > 1 for entry in group}
    rank = {path.name: index for index, path in enumerate(declared)}
    series = [
        Series(paths[name], group)
        for name, group in members.items()
        if len(group) > 1 or group[0] not in in_longer
    ]
    return sorted(series, key=lambda one: (rank.get(one.path.name, len(rank)), -len(one.entries)))


def _paths_through(entry: Entry) -> Sequence[Path]:
    if entry.ratio is None:
        return ()
    try:
        return paths_of(resolve(entry.record.row, entry.record.params))
    except InputError:  # another version's row or parameters: reported, but in no series
        return ()
