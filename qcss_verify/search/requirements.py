"""What a system asks of a set: users, flock sizes, a longest length and a largest alphabet."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .. import limits
from ..errors import InputError, shown, whole_number
from ..families.case import Case
from ..spans import spans_of

# The best score belongs to the largest set, so a search needs some bound on K and N.
DEFAULT_FLOCK = "2..64"
DEFAULT_MAX_LENGTH = 1024
MAX_FLOCK = limits.MAX_MEMBER_ENTRIES // 2


@dataclass(frozen=True)
class Requirements:
    users: int
    flock: Sequence[int]  # ascending, within 2..MAX_FLOCK
    max_length: int
    max_alphabet: int

    @classmethod
    def checked(
        cls, users: object, flock: object, max_length: object, max_alphabet: object
    ) -> "Requirements":
        if max_alphabet is None:
            max_alphabet = limits.MAX_ALPHABET
        requirements = cls(
            whole_number("the number of users", users, least=1),
            _flock_sizes(flock),
            min(whole_number("the longest length", max_length, least=1), limits.MAX_MEMBER_ENTRIES),
            min(whole_number("the largest alphabet", max_alphabet, least=1), limits.MAX_ALPHABET),
        )
        limits.require_at_most("the number of users", requirements.users, limits.MAX_MEMBERS)
        return requirements

    def flock_within(self, least: int, most: int) -> Sequence[int]:
        return self.flock[bisect_left(self.flock, least) : bisect_right(self.flock, most)]

    def unmet_by(self, case: Case) -> list[str]:
        """The names of the needs that the case does not meet."""
        M, K, N = case.shape
        met = {
            "users": self.users <= M,
            "flock": bool(self.flock_within(K, K)),
            "max_length": self.max_length >= N,
            "max_alphabet": case.alphabet <= self.max_alphabet,
        }
        return [name for name, holds in met.items() if not holds]


def _flock_sizes(flock: object) -> Sequence[int]:
    if isinstance(flock, str):
        parts = spans_of("the flock", flock)
    elif isinstance(flock, range):
        parts = [flock if flock.step > 0 else flock[::-1]]
    elif isinstance(flock, tuple) and len(flock) == 2:
        raise InputError(
            f"flock={shown(flock)} could be two sizes or their range: give a list, or a range"
        )
    else:
        listed = flock if isinstance(flock, Iterable) else [flock]
        sizes = (whole_number("a flock size", K) for K in listed)
        parts = [range(K, K + 1) for K in sizes]
    parts = [_clipped(part) for part in parts]
    usable = parts[0] if len(parts) == 1 else sorted(set().union(*parts))
    if not usable:
        raise InputError(
            f"the flock must include a size K in 2..{MAX_FLOCK}, but it is {shown(flock)}"
        )
    return usable


def _clipped(sizes: range) -> range:
    below_2 = max(0, -((sizes.start - 2) // sizes.step))
    return range(sizes.start + below_2 * sizes.step, min(sizes.stop, MAX_FLOCK + 1), sizes.step)
