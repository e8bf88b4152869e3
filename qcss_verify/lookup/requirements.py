"""What a system asks of a set: users, flock sizes, a length, an alphabet and a kind."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf

from .. import limits
from ..errors import InputError, Unstated, excerpt, whole_number
from ..families.case import Case
from ..families.catalogue import FAMILIES, Family, default_rows, families_named
from ..scope import PERIODIC, Scope
from ..spans import spans_of

# The best score belongs to the largest set, so a search needs some bound on K and N.
DEFAULT_FLOCK = Unstated("2..64")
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
    min_length: int = 1
    alphabet: int | None = None  # that a set's alphabet must divide
    zone: int | None = None  # that a claim must cover; None for the widest that a family has

    @classmethod
    def from_arguments(
        cls,
        users: object,
        flock: object,
        max_length: object,
        max_alphabet: object,
        kind: str | None = None,
        rows: object = None,
        *,
        alphabet: object = None,
        length: object = None,
        zone: int | None = None,
    ) -> "Requirements":
        kind, zone = kind and Scope(kind).kind, Scope(zone=zone).zone
        families = _families(kind, rows, zone)
        if rows is None and all(each is None for each in (alphabet, length, zone)):
            # Programs rely on these lists. The command names any other family that fits.
            wants_sequences = _flock_sizes(flock, 0)[0] == 1
            families = tuple(
                each
                for each in families
                if (each.is_quasi_complementary if kind else each.row in default_rows())
                or (wants_sequences and each.is_sequence_set)
            )
        kind = kind or (PERIODIC if rows is None else None)
        if flock is DEFAULT_FLOCK and rows is not None and _least_flock(families) == 1:
            flock = f"1,{DEFAULT_FLOCK}"
        if max_alphabet is None:
            max_alphabet = limits.MAX_ALPHABET
        divided = None if alphabet is None else whole_number("the alphabet", alphabet, least=1)
        min_length = 1
        if length is not None:
            if max_length != DEFAULT_MAX_LENGTH:
                raise InputError("give either the length or the longest length, not both")
            min_length = max_length = whole_number("the length", length, least=1)
        requirements = cls(
            whole_number("the number of users", users, least=1),
            _flock_sizes(flock, _least_flock(families)),
            min(whole_number("the longest length", max_length, least=1), limits.MAX_MEMBER_ENTRIES),
            min(
                whole_number("the largest alphabet", max_alphabet, least=1),
                divided or limits.MAX_ALPHABET,
                limits.MAX_ALPHABET,
            ),
            families,
            kind,
            min_length,
            divided,
            zone,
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
        length = "length" if self.min_length > 1 else "max_length"
        met = {
            "users": self.users <= M,
            "flock": bool(self.flock_within(K, K)),
            length: self.min_length <= N <= self.max_length,
            "alphabet": (self.alphabet or case.alphabet) % case.alphabet == 0,
            "max_alphabet": case.alphabet <= self.max_alphabet
            or self.alphabet == self.max_alphabet,
            "zone": self.zone is None or self.zone <= zone_of(case, self.kind),
        }
        return [name for name, holds in met.items() if not holds]


def zone_of(case: Case, kind: str | None) -> float:
    """Return the zone that a case's claim covers, which is infinite if that is every shift."""
    zones = [each.effective_zone(case.shape[2]) for each in case.scope_with(kind).each()]
    return max(filter(None, zones), default=inf)


def _families(kind: str | None, rows: object, zone: int | None) -> tuple[Family, ...]:
    """Return the named families that claim this kind, or by default the whole catalogue's."""
    if rows is not None:
        families = families_named(rows)
        if unclaimed := [each.title for each in families if each.claim is None]:
            raise InputError(f"find ranks sets by their claims, and {unclaimed[0]} has none")
    else:  # Without a zone, a system needs a claim at every shift.
        families = [one for one in FAMILIES.values() if zone or not one.zone]
        kind = kind or PERIODIC
    kinds = {*Scope(kind).kinds} if kind else set()
    claiming = tuple(family for family in families if kinds <= {*family.kinds})
    if not claiming:
        claimed = " or ".join(dict.fromkeys(each for family in families for each in family.kinds))
        raise InputError(f"the kind must be {claimed}, which these rows claim, not {excerpt(kind)}")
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
