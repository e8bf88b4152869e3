"""What a system asks of a set: users, flock sizes, a length, an alphabet and a kind."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .. import limits
from ..errors import InputError, excerpt, whole_number
from ..families.case import Case
from ..families.catalogue import FAMILIES, Family, default_rows, families_named
from ..spans import spans_of


class _Unstated(str):
    """A default that can be told from the same text given by the user."""


# The best score belongs to the largest set, so a search needs some bound on K and N.
DEFAULT_FLOCK = _Unstated("2..64")
DEFAULT_MAX_LENGTH = 1024
MAX_FLOCK = limits.MAX_MEMBER_ENTRIES // 2


@dataclass(frozen=True)
class Requirements:
    users: int
    flock: Sequence[int]  # ascending, within least_flock..MAX_FLOCK
    max_length: int
    max_alphabet: int
    families: tuple[Family, ...]
    kind: str | None  # None for each family's own

    @classmethod
    def from_arguments(
        cls,
        users: object,
        flock: object,
        max_length: object,
        max_alphabet: object,
        kind: str | None = None,
        rows: object = None,
    ) -> "Requirements":
        families = _families(kind, rows)
        if flock is DEFAULT_FLOCK and _least_flock(families) == 1:
            flock = f"1,{DEFAULT_FLOCK}"
        if max_alphabet is None:
            max_alphabet = limits.MAX_ALPHABET
        requirements = cls(
            whole_number("the number of users", users, least=1),
            _flock_sizes(flock, _least_flock(families)),
            min(whole_number("the longest length", max_length, least=1), limits.MAX_MEMBER_ENTRIES),
            min(whole_number("the largest alphabet", max_alphabet, least=1), limits.MAX_ALPHABET),
            families,
            kind,
        )
        limits.require_at_most("the number of users", requirements.users, limits.MAX_MEMBERS)
        return requirements

    @property
    def least_flock(self) -> int:
        return _least_flock(self.families)

    def flock_within(self, least: int, most: int) -> Sequence[int]:
        return self.flock[bisect_left(self.flock, least) : bisect_right(self.flock, most)]

    def unmet_by(self, case: Case) -> list[str]:
        """List the names of the requirements that the case does not meet."""
        M, K, N = case.shape
        met = {
            "users": self.users <= M,
            "flock": bool(self.flock_within(K, K)),
            "max_length": self.max_length >= N,
            "max_alphabet": case.alphabet <= self.max_alphabet,
        }
        return [name for name, holds in met.items() if not holds]


def _families(kind: str | None, rows: object) -> tuple[Family, ...]:
    """Return the named rows.

    By default that is Table 1 or, if a kind is asked for, every QCSS family.
    """
    if rows is not None:
        families = families_named(rows)
    elif kind is None:
        families = [FAMILIES[row] for row in default_rows()]
    else:
        # A claim within a zone would rank above those at every shift, which promise more.
        families = [one for one in FAMILIES.values() if one.is_quasi_complementary and not one.zone]
    claiming = tuple(family for family in families if kind is None or kind in family.kinds)
    if not claiming:
        kinds = " or ".join(dict.fromkeys(each for family in families for each in family.kinds))
        raise InputError(f"the kind must be {kinds}, which these rows claim, not {excerpt(kind)}")
    return claiming


def _least_flock(families: Sequence[Family]) -> int:
    return 1 if any(family.is_sequence_set or family.is_own for family in families) else 2


def _flock_sizes(flock: object, least: int) -> Sequence[int]:
    if isinstance(flock, str):
        parts = spans_of("the flock", flock)
    elif isinstance(flock, range):
        parts = [flock if flock.step > 0 else flock[::-1]]
    elif isinstance(flock, tuple) and len(flock) == 2:
        raise InputError(
            f"flock={excerpt(flock)} could be two sizes or their range: give a list, or a range"
        )
    else:
        listed = flock if isinstance(flock, Iterable) else [flock]
        sizes = (whole_number("a flock size", K) for K in listed)
        parts = [range(K, K + 1) for K in sizes]
    parts = [_clipped(part, least) for part in parts]
    usable = parts[0] if len(parts) == 1 else sorted(set().union(*parts))
    if not usable:
        raise InputError(
            f"the flock must include a size K in {least}..{MAX_FLOCK}, but it is {excerpt(flock)}"
        )
    return usable


def _clipped(sizes: range, least: int) -> range:
    too_small = max(0, -((sizes.start - least) // sizes.step))
    return range(sizes.start + too_small * sizes.step, min(sizes.stop, MAX_FLOCK + 1), sizes.step)
