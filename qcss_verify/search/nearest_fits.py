"""Where no set fits: the least that each need must give way, and the set that then fits."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace

from .. import limits
from ..families.case import Case
from .best_fits import any_fits, best_cases
from .requirements import MAX_FLOCK, Requirements

# A flock or a length that must grow further than this is no longer near.
_REACH = 256

Loosening = Callable[[int], Requirements]


def nearest_cases(requirements: Requirements) -> list[Case]:
    """A case for each need that suffices to give way alone; failing that, one for several."""
    alone = [_first_fit(loosen, most) for loosen, most in _loosenings(requirements)]
    if any(alone):
        return list(filter(None, alone))
    together = _first_fit(lambda step: _all_loosened(requirements, step), limits.MAX_MEMBERS)
    return [together] if together else []


def _loosenings(requirements: Requirements) -> Iterator[tuple[Loosening, int]]:
    """Each need as a function of how far it gives way, and the furthest that is tried."""
    yield lambda d: replace(requirements, users=requirements.users - d), requirements.users - 1
    yield (
        lambda d: replace(requirements, flock=_widened(requirements, d)),
        _REACH * requirements.flock[-1],
    )
    yield (
        lambda d: replace(requirements, max_length=requirements.max_length + d),
        _REACH * requirements.max_length,
    )
    yield (
        lambda d: replace(requirements, max_alphabet=requirements.max_alphabet + d),
        limits.MAX_ALPHABET - requirements.max_alphabet,
    )


def _widened(requirements: Requirements, distance: int) -> range:
    """At distance 1, the gaps of a listed flock close as well."""
    least, most = requirements.flock[0] - distance, requirements.flock[-1] + distance
    return range(max(least, requirements.least_flock), min(most, MAX_FLOCK) + 1)


def _all_loosened(requirements: Requirements, step: int) -> Requirements:
    factor = step + 1
    return replace(
        requirements,
        users=max(requirements.users // factor, 1),
        flock=range(
            max(requirements.flock[0] // factor, requirements.least_flock),
            min(requirements.flock[-1] * factor, MAX_FLOCK) + 1,
        ),
        max_length=requirements.max_length * factor,
        max_alphabet=min(requirements.max_alphabet * factor, limits.MAX_ALPHABET),
    )


def _first_fit(loosen: Loosening, most: int) -> Case | None:
    """The best case at the least distance in 1..most at which any fits."""
    if most < 1 or not any_fits(loosen(most)):
        return None
    distance = bisect_left(range(most), True, lo=1, key=lambda d: any_fits(loosen(d)))
    return best_cases(loosen(distance), 1)[0]
