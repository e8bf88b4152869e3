"""Estimates a case's cost from the reductions that its family is expected to have.

The catalogue states those. For a user's family they are looked for in one small set. They serve
the estimate alone: a measurement finds and proves its own.
"""

from contextlib import suppress
from itertools import islice, takewhile
from math import lcm, log, prod
from typing import TYPE_CHECKING, NamedTuple

from ...correlation.plan.options import DEFAULT_MEMORY, Options
from ...correlation.plan.stages import stage_runner
from ...errors import InputError
from ...families.family import Family
from ...families.resolve import Case, first_cases
from ...timings import ENTRY_SECONDS

if TYPE_CHECKING:
    from ...correlation.estimate import Estimate

_WORTH_A_LOOK = 0.02  # seconds without reductions, under which they hardly change an estimate
_SAMPLE_ENTRIES, _SAMPLE_MEMBERS, _MOST_SIZES = 2**15, 2**8, 100


class _Structure(NamedTuple):
    is_separable: bool = False
    growth: float = 1.0  # M members form about M^growth classes.


class Structures:
    """Estimates the cases of one sweep, and looks at each user's family at most once."""

    def __init__(self) -> None:
        self._found: dict[Family, _Structure] = {}

    def estimate(self, case: Case, options: Options) -> "Estimate":
        family = case.family
        cost = _estimate(case, options, family.product, case.classes)
        if not (family.is_own and options.reduces and cost.seconds > _WORTH_A_LOOK):
            return cost
        if family not in self._found:
            self._found[family] = _structure_of(family)
        is_separable, growth = self._found[family]
        reduced = _estimate(case, options, is_separable, round(case.shape[0] ** growth))
        # A row of the catalogue is built as two factors, but a user's is built entry by entry.
        whole = is_separable * prod(case.shape)
        size = min(cost.bytes, reduced.bytes + 4 * whole)
        return cost._replace(seconds=reduced.seconds + whole * ENTRY_SECONDS, bytes=size)


def _estimate(case: Case, options: Options, product: bool, classes: int) -> "Estimate":
    from ...correlation.estimate import estimate  # loads Numba

    M, K, N = case.shape
    return estimate(
        (M * options.scope.bins, K, N),
        lcm(case.alphabet, N) if case.doppler else case.alphabet,
        options,
        product=product,
        classes=classes,
        orbit=case.orbit if options.reduces else 1,
    )


def _structure_of(family: Family) -> _Structure:
    """Find the reductions of the family's last small set. If there is none, expect none."""
    from ...correlation.plan.workspace import Workspace
    from ...correlation.reductions.finding import find_reductions

    def is_small(case: Case) -> bool:
        return prod(case.shape) <= _SAMPLE_ENTRIES and case.shape[0] <= _SAMPLE_MEMBERS

    small = list(takewhile(is_small, islice(first_cases(family), _MOST_SIZES)))
    with suppress(InputError, MemoryError):  # The builder may fail at this size alone.
        if small and (M := small[-1].shape[0]) > 1:
            workspace = Workspace(small[-1].build(), 1, DEFAULT_MEMORY)
            found = find_reductions(workspace, Options(), stage_runner(workspace, None, None))
            return _Structure(found.weights is not None, log(len(found.pairing.rows), M))
    return _Structure()
