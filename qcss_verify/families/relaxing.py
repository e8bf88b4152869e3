"""Where no set fits: the least that each need must give way, and the set that then fits."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace

from .. import limits
from .case import Case
from .fitting import any_fits, best_cases
from .needs import MAX_FLOCK, Needs

# A flock or a length that must grow further than this is no longer near.
_REACH = 256

Loosening = Callable[[int], Needs]


def nearest_cases(needs: Needs) -> list[Case]:
    """A case for each need that suffices to give way alone; failing that, one for several."""
    alone = [_first_fit(loosen, most) for loosen, most in _loosenings(needs)]
    if any(alone):
        return list(filter(None, alone))
    together = _first_fit(lambda step: _all_loosened(needs, step), limits.MAX_MEMBERS)
    return [together] if together else []


def _loosenings(needs: Needs) -> Iterator[tuple[Loosening, int]]:
    """Each need as a function of how far it gives way, and the furthest that is tried."""
    yield lambda d: replace(needs, users=needs.users - d), needs.users - 1
    yield lambda d: replace(needs, flock=_widened(needs, d)), _REACH * needs.flock[-1]
    yield lambda d: replace(needs, max_length=needs.max_length + d), _REACH * needs.max_length
    yield (
        lambda d: replace(needs, max_alphabet=needs.max_alphabet + d),
        limits.MAX_ALPHABET - needs.max_alphabet,
    )


def _widened(needs: Needs, distance: int) -> range:
    """At distance 1, the gaps of a listed flock close as well."""
    least, most = needs.flock[0] - distance, needs.flock[-1] + distance
    return range(max(least, 2), min(most, MAX_FLOCK) + 1)


def _all_loosened(needs: Needs, step: int) -> Needs:
    factor = step + 1
    return Needs(
        max(needs.users // factor, 1),
        range(max(needs.flock[0] // factor, 2), min(needs.flock[-1] * factor, MAX_FLOCK) + 1),
        needs.max_length * factor,
        min(needs.max_alphabet * factor, limits.MAX_ALPHABET),
    )


def _first_fit(loosen: Loosening, most: int) -> Case | None:
    """The best case at the least distance in 1..most at which any fits."""
    if most < 1 or not any_fits(loosen(most)):
        return None
    distance = bisect_left(range(most), True, lo=1, key=lambda d: any_fits(loosen(d)))
    return best_cases(loosen(distance), 1)[0]
