"""The cases that meet a system's needs, from the catalogue's formulas alone.

A row offers one case for each size: the one of best score, then of fewest phases, smallest
alphabet and smallest K. Its other cases of that size would only repeat that score, or a worse one.
"""

from bisect import bisect_left, insort
from collections.abc import Callable, Iterator
from math import inf

from .. import limits
from ..algebra.integers import divisors
from ..claim import Claim
from ..errors import InputError
from .case import Case
from .catalogue import FAMILIES
from .choices import InterleavedFlock
from .family import Family
from .needs import Needs
from .settling import settled, within_limits
from .sizes import Strand
from .values import Values

Threshold = Callable[[], float]
_WORTH_FACTORING = 200  # trial divisions that cost about as much as listing the divisors


def score(case: Case) -> float:
    """Claimed ϑ_max/(K·N): the interference relative to the peak."""
    _, K, N = case.shape
    return case.claim.value / (K * N)


def _rank(case: Case) -> tuple[float, ...]:
    M, K, _ = case.shape
    return score(case), case.values.phases, case.alphabet, K, -M, int(case.row)


def best_cases(needs: Needs, count: int) -> list[Case]:
    ranked: list[tuple[tuple[float, ...], Case]] = []
    for case in _fitting(needs, lambda: ranked[-1][0][0] if len(ranked) == count else inf):
        insort(ranked, (_rank(case), case), key=lambda entry: entry[0])
        del ranked[count:]
    return [case for _, case in ranked]


def any_fits(needs: Needs) -> bool:
    return any(_fitting(needs, lambda: inf))


def _fitting(needs: Needs, worst_wanted: Threshold) -> Iterator[Case]:
    """Every fitting case, but for some whose score is above `worst_wanted()` at the time."""
    if needs.max_length < 2:
        return
    most = needs.flock[-1] * needs.max_length + 1
    for family in (family for family in FAMILIES.values() if not family.plain):
        flock = next((each for each in family.choices if isinstance(each, InterleavedFlock)), None)
        # The short strands of high degree come first, and let the long one of primes stop early.
        for strand in reversed(family.size.strands(0, most)):
            if flock:
                yield from _interleaved(family, flock, strand, needs, worst_wanted)
            else:
                yield from _fixed_length(family, strand, needs, worst_wanted)


def _fixed_length(
    family: Family, strand: Strand, needs: Needs, worst_wanted: Threshold
) -> Iterator[Case]:
    """A row whose N is fixed by the size, and whose K is too, except in row 9."""
    for size in strand.sizes():
        least = size._replace(K=needs.flock[0])
        M, K, N = family.shape.at(least)
        widest = min(needs.flock[-1], limits.MAX_MEMBER_ENTRIES // N)
        if needs.max_length < N or widest < K or family.alphabet.at(least) > needs.max_alphabet:
            return
        if needs.users > M:
            continue
        if "K" not in family.parameters:
            if case := _meeting(family, size, {}, needs):
                yield case
            continue
        # Row 9's score falls with K until K = q/2 and then stays. Below q/2 it rises with q.
        widest = min(widest, limits.MAX_ENTRIES // (M * N))
        allowed = needs.flock_within(2, min(widest, M - 1))
        if allowed:
            K = allowed[min(bisect_left(allowed, M / 2), len(allowed) - 1)]
        case = _meeting(family, size, {"K": K}, needs)
        if 2 * widest < M and (case is None or score(case) > worst_wanted()):
            return
        if case:
            yield case


def _interleaved(
    family: Family, flock: InterleavedFlock, strand: Strand, needs: Needs, worst_wanted: Threshold
) -> Iterator[Case]:
    """K·N is the period whatever the choices, and the score falls as the period grows."""
    widest = needs.flock[-1]
    longest = min(widest * needs.max_length, limits.MAX_MEMBER_ENTRIES)
    fewest_sequences = max(2, -(-needs.users // widest))

    def too_large(base: int) -> bool:
        v = strand.at(base)._replace(r=fewest_sequences)
        M, _, period = flock.sequence_shape(v)
        return (
            period > longest
            or max(M, needs.users, needs.flock[0]) * period > limits.MAX_ENTRIES
            or family.alphabet.at(v) > needs.max_alphabet
        )

    fitting = strand._replace(bases=strand.bases[: bisect_left(strand.bases, True, key=too_large)])
    for size in fitting.sizes(backwards=True):
        v = size._replace(r=size.q - 1)
        M, _, period = flock.sequence_shape(v)
        if fewest_sequences > M or period < 2 * needs.flock[0]:
            return
        if not (flocks := _dividing(period, needs)):
            continue
        if Claim.of(family.claim.at(v), "").value / period > worst_wanted():
            return
        for _, given in sorted(_variants(family, flock, size, flocks, needs)):
            if case := _meeting(family, size, given, needs):
                yield case
                break


def _dividing(period: int, needs: Needs) -> list[int]:
    """The wanted K that divide the period into a wanted length."""
    wanted = needs.flock_within(-(-period // needs.max_length), period // 2)
    if len(wanted) < _WORTH_FACTORING:
        return [K for K in wanted if period % K == 0]
    return [
        K for K in divisors(period) if wanted[0] <= K <= wanted[-1] and needs.flock_within(K, K)
    ]


def _variants(
    family: Family, flock: InterleavedFlock, size: Values, flocks: list[int], needs: Needs
) -> Iterator[tuple[tuple[int, ...], dict[str, int]]]:
    """Each r and K with the fewest phases that serve the users, after its order of preference."""
    for r in divisors(size.q - 1) if "r" in family.parameters else [0]:
        v = size._replace(r=r)
        M, alphabet = flock.sequence_shape(v)[0], family.alphabet.at(v)
        if alphabet > needs.max_alphabet:
            return
        for K in flocks:
            phases = -(-max(needs.users, K + 1) // M)
            if phases <= K:
                yield (phases, alphabet, K), {"r": r, "K": K, "phases": phases}


def _meeting(family: Family, size: Values, given: dict[str, int], needs: Needs) -> Case | None:
    try:
        case = within_limits(settled(family, size, given))
    except InputError:
        return None
    return None if needs.unmet_by(case) else case
