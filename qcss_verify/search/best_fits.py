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
from ..families.case import Case
from ..families.catalogue import FAMILIES
from ..families.completion import case_with
from ..families.family import Family
from ..families.parameters.sizes import Strand
from ..families.parameters.table1_choices import InterleavedFlock, SubsetSize
from ..families.parameters.values import Values
from .requirements import Requirements

Threshold = Callable[[], float]
_WORTH_FACTORING = 200  # trial divisions that cost about as much as listing the divisors


def score(case: Case) -> float:
    """Claimed ϑ_max/(K·N): the interference relative to the peak."""
    _, K, N = case.shape
    return case.claim.value / (K * N)


def _rank(case: Case) -> tuple[float, ...]:
    M, K, _ = case.shape
    return score(case), case.values.phases, case.alphabet, K, -M, list(FAMILIES).index(case.row)


def best_cases(requirements: Requirements, count: int) -> list[Case]:
    ranked: list[tuple[tuple[float, ...], Case]] = []
    for case in _fitting(requirements, lambda: ranked[-1][0][0] if len(ranked) == count else inf):
        insort(ranked, (_rank(case), case), key=lambda entry: entry[0])
        del ranked[count:]
    return [case for _, case in ranked]


def any_fits(requirements: Requirements) -> bool:
    return any(_fitting(requirements, lambda: inf))


def _fitting(requirements: Requirements, worst_wanted: Threshold) -> Iterator[Case]:
    """Every fitting case, but for some whose score is above `worst_wanted()` at the time."""
    if requirements.max_length < 2:
        return
    most = requirements.flock[-1] * requirements.max_length + 1
    for family in requirements.families:
        flock = next((each for each in family.choices if each.name == "K"), None)
        # The short strands of high degree come first, and let the long one of primes stop early.
        for strand in reversed(family.size.strands(0, most)):
            if isinstance(flock, InterleavedFlock):
                yield from _interleaved(family, flock, strand, requirements, worst_wanted)
            elif isinstance(flock, SubsetSize):
                yield from _subsets(family, strand, requirements, worst_wanted)
            else:
                yield from _enumerated(family, strand, requirements)


def _enumerated(family: Family, strand: Strand, requirements: Requirements) -> Iterator[Case]:
    """Any family: tries every option of every choice, at each size that is not too large."""
    for size in strand.sizes():
        small_enough = list(_small_enough(family, size, 0, {}, requirements))
        if not small_enough:
            return
        cases = (
            _meeting(family, size, given, requirements)
            for M, given in small_enough
            if requirements.users <= M
        )
        if best := min(filter(None, cases), key=_rank, default=None):
            yield best


def _small_enough(
    family: Family, v: Values, settled: int, given: dict[str, int], requirements: Requirements
) -> Iterator[tuple[int, dict[str, int]]]:
    """M and the choices, for each way to go on from the first `settled` choices."""
    if settled == len(family.choices):
        if not _too_large(family, v, requirements):
            yield family.shape.at(v)[0], given
        return
    choice = family.choices[settled]
    options = choice.options(v)
    for more in ({choice.name: option} for option in options) if options else [{}]:
        chosen = choice.choose(v, more)
        found = list(_small_enough(family, chosen, settled + 1, given | more, requirements))
        if not found:  # K, N and the alphabet do not shrink as an option grows
            return
        yield from found


def _too_large(family: Family, v: Values, requirements: Requirements) -> bool:
    _, K, N = family.shape.at(v)
    return (
        requirements.max_length < N
        or min(requirements.flock[-1], limits.MAX_MEMBER_ENTRIES // N) < K
        or family.alphabet.at(v) > requirements.max_alphabet
    )


def _subsets(
    family: Family, strand: Strand, requirements: Requirements, worst_wanted: Threshold
) -> Iterator[Case]:
    """Row 9, whose score falls with K until K = q/2 and then stays. Below q/2 it rises with q."""
    for size in strand.sizes():
        least = size.with_(K=requirements.flock[0])
        if _too_large(family, least, requirements):
            return
        M, _, N = family.shape.at(least)
        if requirements.users > M:
            continue
        widest = min(
            requirements.flock[-1], limits.MAX_MEMBER_ENTRIES // N, limits.MAX_ENTRIES // (M * N)
        )
        case = None
        if allowed := requirements.flock_within(2, min(widest, M - 1)):
            K = allowed[min(bisect_left(allowed, M / 2), len(allowed) - 1)]
            case = _meeting(family, size, {"K": K}, requirements)
        if 2 * widest < M and (case is None or score(case) > worst_wanted()):
            return
        if case:
            yield case


def _interleaved(
    family: Family,
    flock: InterleavedFlock,
    strand: Strand,
    requirements: Requirements,
    worst_wanted: Threshold,
) -> Iterator[Case]:
    """K·N is the period whatever the choices, and the score falls as the period grows."""
    widest = requirements.flock[-1]
    longest = min(widest * requirements.max_length, limits.MAX_MEMBER_ENTRIES)
    fewest_sequences = max(2, -(-requirements.users // widest))

    def too_large(base: int) -> bool:
        v = strand.at(base).with_(r=fewest_sequences)
        M, _, period = flock.sequence_shape(v)
        return (
            period > longest
            or max(M, requirements.users, requirements.flock[0]) * period > limits.MAX_ENTRIES
            or family.alphabet.at(v) > requirements.max_alphabet
        )

    fitting = strand._replace(bases=strand.bases[: bisect_left(strand.bases, True, key=too_large)])
    for size in fitting.sizes(backwards=True):
        v = size.with_(r=size.q - 1)
        M, _, period = flock.sequence_shape(v)
        if fewest_sequences > M or period < 2 * requirements.flock[0]:
            return
        if not (flocks := _dividing(period, requirements)):
            continue
        if Claim.of(family.claim.at(v), "").value / period > worst_wanted():
            return
        for _, given in sorted(_variants(family, flock, size, flocks, requirements)):
            if case := _meeting(family, size, given, requirements):
                yield case
                break


def _dividing(period: int, requirements: Requirements) -> list[int]:
    """The wanted K that divide the period into a wanted length."""
    wanted = requirements.flock_within(max(-(-period // requirements.max_length), 2), period // 2)
    if len(wanted) < _WORTH_FACTORING:
        return [K for K in wanted if period % K == 0]
    return [
        K
        for K in divisors(period)
        if wanted[0] <= K <= wanted[-1] and requirements.flock_within(K, K)
    ]


def _variants(
    family: Family,
    flock: InterleavedFlock,
    size: Values,
    flocks: list[int],
    requirements: Requirements,
) -> Iterator[tuple[tuple[int, ...], dict[str, int]]]:
    """Each r and K with the fewest phases that serve the users, after its order of preference."""
    for r in divisors(size.q - 1) if "r" in family.parameters else [0]:
        v = size.with_(r=r)
        M, alphabet = flock.sequence_shape(v)[0], family.alphabet.at(v)
        if alphabet > requirements.max_alphabet:
            return
        for K in flocks:
            phases = -(-max(requirements.users, K + 1) // M)
            if phases <= K:
                yield (phases, alphabet, K), {"r": r, "K": K, "phases": phases}


def _meeting(
    family: Family, size: Values, given: dict[str, int], requirements: Requirements
) -> Case | None:
    try:
        case = case_with(family, size, given)
        # A set that is found is there to be exported, so even a product must fit whole.
        limits.require_within_limits(*case.shape, case.alphabet)
    except InputError:
        return None
    return None if requirements.unmet_by(case) else case
