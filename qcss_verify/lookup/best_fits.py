"""The cases that meet a system's needs or, where none does, those that come nearest.

A row offers one case for each size: the one of best score, then of fewest phases, smallest
alphabet and smallest K. Its other cases of that size would only repeat that score, or a worse one.
"""

from bisect import bisect_left, insort
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import takewhile
from math import floor, inf, sqrt

from .. import limits
from ..algebra.integers import divisors
from ..claim import square_of
from ..errors import InputError, TooLargeError
from ..families.case import Case
from ..families.catalogue import FAMILIES
from ..families.family import Family
from ..families.parameters.choices import Given, InterleavedFlock, SubsetSize
from ..families.parameters.sizes import Shape, SizeRange, Values
from ..families.resolve import case_of, case_with, require_size_conditions
from ..scope import Scope
from .requirements import MAX_FLOCK, Requirements, zone_of

Threshold = Callable[[], float]
_WORTH_FACTORING = 200  # trial divisions that cost about as much as listing the divisors
_PATIENCE = 32  # sizes in a row that are too large
# A limit over _MOST_ASKED means "all", and is refused once more than _MOST_LISTED sets fit.
_MOST_LISTED, _MOST_ASKED = 10**4, 10**6
_PLACES = {row: place for place, row in enumerate(FAMILIES)}


def score(case: Case) -> float:
    """Return the claimed ϑ_max/(K·N), which is the interference relative to the peak."""
    _, K, N = case.shape
    return case.claim.value / (K * N)


def _rank(case: Case, requirements: Requirements) -> tuple[float, ...]:
    """Return the key by which cases are sorted, with the best first.

    A claim within a narrower zone promises less, so it comes later whatever its score. Where a zone
    is asked for, all claims that cover it are compared.
    """
    M, K, _ = case.shape
    return (
        -inf if requirements.zone or not case.zone else -zone_of(case, requirements.kind),
        score(case),
        case.values.get("phases", 1),
        case.alphabet,
        K,
        -M,
        _PLACES.get(case.row, inf),
    )


def best_cases(requirements: Requirements, count: int) -> list[Case]:
    """Return up to `count` cases that meet the requirements, with the best first."""
    ranked: list[tuple[tuple[float, ...], Case]] = []

    def worst_wanted() -> float:
        is_full = len(ranked) == count and ranked[-1][0][0] == -inf
        return ranked[-1][0][1] if is_full else inf

    for case in _fitting(requirements, worst_wanted):
        insort(ranked, (_rank(case, requirements), case), key=lambda entry: entry[0])
        del ranked[count:]
        if len(ranked) > _MOST_LISTED and count > _MOST_ASKED:
            raise TooLargeError(
                f"more than {_MOST_LISTED:,} sets fit: narrow the search, or give a limit of at "
                f"most {_MOST_ASKED:,}"
            )
    return [case for _, case in ranked]


def best_elsewhere(requirements: Requirements) -> list[Case]:
    """Return the best case of each family that was not searched, and that has one which fits."""
    searched = {one.row for one in requirements.families}
    found = [
        case
        for row, family in FAMILIES.items()
        if row not in searched and {*Scope(requirements.kind).kinds} <= {*family.kinds}
        for case in best_cases(replace(requirements, families=(family,)), 1)
    ]
    return sorted(found, key=lambda case: _rank(case, requirements))


def any_fits(requirements: Requirements) -> bool:
    return any(_fitting(requirements, lambda: inf))


def _fitting(requirements: Requirements, worst_wanted: Threshold) -> Iterator[Case]:
    """Yield the cases that fit.

    Those whose score exceeds `worst_wanted()` at the time may be skipped.
    """
    if requirements.max_length < 2:
        return
    most = requirements.flock[-1] * requirements.max_length + 1
    for family in requirements.families:
        flock = family.choice("K")
        # The short ranges of large n come first. Their scores let the long one of n = 1 stop early.
        for size_range in reversed(family.size.size_ranges(0, most)):
            if isinstance(flock, InterleavedFlock):
                yield from _interleaved(family, flock, size_range, requirements, worst_wanted)
            elif isinstance(flock, SubsetSize):
                yield from _subsets(family, size_range, requirements, worst_wanted)
            else:
                yield from _enumerated(family, size_range, requirements, worst_wanted)


def _enumerated(
    family: Family, size_range: SizeRange, requirements: Requirements, worst_wanted: Threshold
) -> Iterator[Case]:
    """Search any family, by trying every option of every choice at each size that is not
    too large.
    """
    # In the catalogue the score falls as the sets grow. So where no choice can mend a size that is
    # too large, the search goes down from the largest that fits, until the score is too high.
    goes_down = not family.is_own and not any(choice.is_searched for choice in family.choices)
    if goes_down:
        fitting = bisect_left(
            size_range.bases,
            True,
            key=lambda base: _outgrows(family, size_range.at(base), requirements),
        )
        size_range = size_range._replace(bases=size_range.bases[:fitting])
    # A size whose only K is a large one can be followed by sizes that have smaller ones.
    patience = _PATIENCE if any(choice.required for choice in family.choices) else 1
    misses = 0
    for size in size_range.sizes(backwards=goes_down):
        found = list(_small_enough(family, size, 0, requirements))
        cases = [case for case in found if case and _is_within_limits(case)]
        misses = 0 if cases else misses + bool(found)
        if goes_down:
            if cases and (
                score(cases[0]) > worst_wanted() or _is_too_small(cases[0], requirements)
            ):
                return
        elif misses == patience:
            return
        meeting = (case for case in cases if not requirements.unmet_by(case))
        if best := min(meeting, key=lambda case: _rank(case, requirements), default=None):
            yield best


def _outgrows(family: Family, v: Values, requirements: Requirements) -> bool:
    """Tell whether this size, and so every later one, is too large. It need not be admissible."""
    for choice in family.choices:
        v = choice.choose(v, {})
    M, K, N, alphabet = (floor(each.value(v)) for each in (*family.shape, family.alphabet))
    # Where M depends on μ it rises and falls, so the search bisects on the number of users instead.
    M = requirements.users if "μ" in family.scope else M
    is_beyond = M > limits.MAX_MEMBERS or M * K * N > limits.MAX_ENTRIES
    return is_beyond or _too_large(family, (M, K, N), alphabet, requirements)


def _is_too_small(case: Case, requirements: Requirements) -> bool:
    """Tell whether this set, and so every smaller one, has too few members, rows or columns."""
    M, K, N = case.shape
    is_small = requirements.flock[0] > K or requirements.min_length > N
    return is_small or (requirements.users > M and "μ" not in case.family.scope)


def _small_enough(
    family: Family, v: Values, settled: int, requirements: Requirements
) -> Iterator[Case | None]:
    """Yield each case that continues from the first `settled` choices, or None for one
    too large.
    """
    try:
        if settled == 0:
            require_size_conditions(family, v)
        if settled == len(family.choices):
            case = case_of(family, v)
            yield None if _too_large(family, case.shape, case.alphabet, requirements) else case
            return
        choice = family.choices[settled]
        ways: Iterable[Given] = [{}]
        if choice.is_searched:
            most = max(requirements.flock[-1], requirements.max_length)
            options = choice.options(v, most)
            if choice.name == family.shape.K.text:
                options = takewhile(lambda K: requirements.flock[-1] >= K, options)
            ways = ({choice.name: option} for option in options)
        for given in ways:
            found = list(_small_enough(family, choice.choose(v, given), settled + 1, requirements))
            yield from found
            if found and not any(found):  # K·N and the alphabet do not shrink as an option grows
                return
    except TooLargeError:
        yield None
    except InputError:
        return


def _too_large(family: Family, shape: Shape, alphabet: int, requirements: Requirements) -> bool:
    """Tell whether this shape is too large, and so every larger size and option as well.

    A choice may trade K for N, but cannot lower both.
    """
    _, K, N = shape
    widest, longest = requirements.flock[-1], requirements.max_length
    K_is_chosen, N_is_chosen = family.chosen_sides
    return (
        min(widest * longest, limits.MAX_MEMBER_ENTRIES) < K * N
        or (widest < K and not K_is_chosen)
        or (longest < N and not N_is_chosen)
        or alphabet > requirements.max_alphabet
    )


def _subsets(
    family: Family, size_range: SizeRange, requirements: Requirements, worst_wanted: Threshold
) -> Iterator[Case]:
    """Search row 9, whose score falls with K until K = q/2 and then stays.

    Below q/2 it rises with q.
    """
    # M is q and N is q − 1, and a set with fewer members than users is of no use.
    enough = bisect_left(
        size_range.bases, requirements.users, key=lambda base: size_range.at(base)["q"]
    )
    for size in size_range._replace(bases=size_range.bases[enough:]).sizes():
        M, K, N = family.shape.at(size | {"K": requirements.flock[0]})
        if _too_large(family, (M, K, N), family.alphabet.whole(size), requirements):
            return
        widest = min(
            requirements.flock[-1], limits.MAX_MEMBER_ENTRIES // N, limits.MAX_ENTRIES // (M * N)
        )
        case = None
        if allowed := requirements.flock_within(2, min(widest, M - 1)):
            K = allowed[min(bisect_left(allowed, M / 2), len(allowed) - 1)]
            case = _meeting(family, size, {"K": K}, requirements)
        if 2 * widest < M and (not allowed or (case and score(case) > worst_wanted())):
            return
        if case:
            yield case


def _interleaved(
    family: Family,
    flock: InterleavedFlock,
    size_range: SizeRange,
    requirements: Requirements,
    worst_wanted: Threshold,
) -> Iterator[Case]:
    """Search an interleaved row.

    K·N is the period whatever the choices, and the score falls as the period grows.
    """
    widest = requirements.flock[-1]
    longest = min(widest * requirements.max_length, limits.MAX_MEMBER_ENTRIES)
    fewest_sequences = max(2, -(-requirements.users // widest))

    def too_large(base: int) -> bool:
        v = size_range.at(base) | {"r": fewest_sequences}
        M, _, period = flock.sequence_shape(v)
        return (
            period > longest
            or max(M, requirements.users, requirements.flock[0]) * period > limits.MAX_ENTRIES
            or family.alphabet.whole(v) > requirements.max_alphabet
        )

    fitting = size_range._replace(
        bases=size_range.bases[: bisect_left(size_range.bases, True, key=too_large)]
    )
    for size in fitting.sizes(backwards=True):
        v = size | {"r": size["q"] - 1}
        M, _, period = flock.sequence_shape(v)
        if fewest_sequences > M or period < max(2, requirements.min_length) * requirements.flock[0]:
            return
        if not (flocks := _dividing(period, requirements)):
            continue
        assert family.claim
        if sqrt(float(square_of(family.claim, v))) / period > worst_wanted():
            return
        for _, given in sorted(_variants(family, flock, size, flocks, requirements)):
            if case := _meeting(family, size, given, requirements):
                yield case
                break


def _dividing(period: int, requirements: Requirements) -> list[int]:
    """List the wanted K that divide the period into a wanted length."""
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
    """Yield each r and K, with the fewest phases that serve the users, and a key to sort by."""
    for r in divisors(size["q"] - 1) if "r" in family.parameters else [0]:
        v = size | {"r": r}
        M, alphabet = flock.sequence_shape(v)[0], family.alphabet.whole(v)
        if alphabet > requirements.max_alphabet:
            return
        for K in flocks:
            phases = -(-max(requirements.users, K + 1) // M)
            if phases <= K:
                yield (phases, alphabet, K), {"r": r, "K": K, "phases": phases}


def _meeting(
    family: Family, size: Values, given: dict[str, int], requirements: Requirements
) -> Case | None:
    """Return the case with these parameters, if it is admissible and meets the requirements."""
    try:
        case = case_with(family, size, given)
    except InputError:
        return None
    return case if _is_within_limits(case) and not requirements.unmet_by(case) else None


def _is_within_limits(case: Case) -> bool:
    """Tell whether the whole set can be built.

    It is found in order to be exported, so even a product must fit whole.
    """
    try:
        limits.require_within_limits(*case.shape, case.alphabet)
    except TooLargeError:
        return False
    return True


# --- Where no set fits: the least that each need must give way, and the set that then fits.

# A flock or a length that must grow further than this is no longer near.
_REACH = 256

Loosening = Callable[[int], Requirements]


def nearest_cases(requirements: Requirements) -> list[Case]:
    """Return a case for each requirement that would suffice if relaxed alone.

    If none would, return one for which all are relaxed together.
    """
    alone = [_first_fit(loosen, most) for loosen, most in _loosenings(requirements)]
    if any(alone):
        return list(filter(None, alone))
    together = _first_fit(lambda step: _all_loosened(requirements, step), limits.MAX_MEMBERS)
    return [together] if together else []


def _loosenings(requirements: Requirements) -> Iterator[tuple[Loosening, int]]:
    """Yield each requirement as a function of how far it is relaxed, with the furthest to try."""
    yield lambda d: replace(requirements, users=requirements.users - d), requirements.users - 1
    yield (
        lambda d: replace(requirements, flock=_widened(requirements, d)),
        _REACH * requirements.flock[-1],
    )
    yield (
        lambda d: replace(
            requirements,
            min_length=min(requirements.min_length, max(requirements.min_length - d, 2)),
            max_length=requirements.max_length + d,
        ),
        _REACH * requirements.max_length,
    )
    yield (
        lambda d: replace(requirements, alphabet=None, max_alphabet=requirements.max_alphabet + d),
        limits.MAX_ALPHABET - requirements.max_alphabet,
    )
    if zone := requirements.zone:
        yield lambda d: replace(requirements, zone=zone - d), zone - 1


def _widened(requirements: Requirements, distance: int) -> range:
    """Widen the flock sizes by this distance each way. That also closes the gaps of a list."""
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
        min_length=1,
        max_length=requirements.max_length * factor,
        alphabet=None,
        max_alphabet=min(requirements.max_alphabet * factor, limits.MAX_ALPHABET),
    )


def _first_fit(loosen: Loosening, most: int) -> Case | None:
    """Return the best case at the least distance in 1..most at which any case fits."""
    if most < 1 or not any_fits(loosen(most)):
        return None
    distance = bisect_left(range(most), True, lo=1, key=lambda d: any_fits(loosen(d)))
    return best_cases(loosen(distance), 1)[0]
