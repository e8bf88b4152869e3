"""The separable-flock reduction, which correlates one row of each member in place of all K.

If row k of every member is one sequence times the carrier exp(2πi·d_k·t/N), and times a constant
that all members share, then

    |R_ij(τ)|² = ρ_ij(τ)·W(τ),   W(τ) = |Σ_k exp(−2πi·d_k·τ/N)|²,

where ρ_ij(τ) is the |R|² of the two sequences. A `ProductMembers` has that form by construction. In
any other set the rows 0 are the sequences, and the form is proven on every entry.
"""

from contextlib import closing
from dataclasses import dataclass

import numpy as np

from ...algebra.integers import unit_cycles
from ...algebra.roots import as_pairs, roots_of_unity
from ...kernels.relations import carrier_sums, obeys_pattern
from ...members import NO_ALPHABET, Indices, Members, ProductMembers
from ...threads import in_parallel
from ...timings import ENTRY_SECONDS
from ..methods.error_bounds import fixed_point_error, fraction_bits
from ..plan.stages import ChunkedStage, StageRunner
from ..plan.workspace import SCRATCH_SHARE, Workspace

_CACHED_ENTRIES = 2**18
_TASK_ENTRIES = 2**26
_FIRST_COLUMNS = 64


@dataclass(frozen=True, eq=False)
class SeparableProof(ChunkedStage):
    """The stage that proves flocks separable.

    A task tells whether every entry of its members follows the pattern of member 0.
    """

    label = "proving flocks separable"

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        members, pattern = workspace.members, _first_pattern(workspace)
        indices = self.numbers(index)
        firsts, places = workspace.source(first_rows=True).fetch(indices)
        step = max(1, _CACHED_ENTRIES // pattern.size)

        def all_obey(part: Indices) -> bool:
            runs = (part[start : start + step] for start in range(0, len(part), step))
            A = members.alphabet
            return all(
                obeys_pattern(members.take(indices[n]), firsts, places[n], pattern, A) for n in runs
            )

        seconds = len(indices) * pattern.size * ENTRY_SECONDS
        threads = workspace.threads_for(seconds, 16 * step * pattern.size)
        return np.array([all(in_parallel(all_obey, len(indices), threads))])


@dataclass(frozen=True, eq=False)
class Weights(ChunkedStage):
    """The stage that computes W(τ).

    The roots are summed in fixed point, as in the direct method.
    """

    label = "weighing the shifts"

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        D, shifts = carriers(workspace), self.numbers(index)
        scale = 2.0 ** fraction_bits(len(D))
        roots = workspace.table("carrier roots", lambda: _fixed_point_roots(self.total, scale))
        sums = np.empty((len(shifts), 2), np.int64)

        def add_up(part: Indices) -> None:
            carrier_sums(D, roots, shifts[part[0]], sums[part[0] : part[-1] + 1])

        threads = workspace.threads_for(len(sums) * len(D) * ENTRY_SECONDS, 4 * len(D))
        in_parallel(add_up, len(sums), threads)
        return ((sums / scale) ** 2).sum(axis=1)


def _fixed_point_roots(N: int, scale: float) -> np.ndarray:
    return np.rint(as_pairs(roots_of_unity(N), np.float64) * scale).astype(np.int64)


def _pattern(members: Members, m: int, columns: int | None = None) -> np.ndarray:
    """Return each row of member m minus its row 0."""
    member = members.take(np.array([m]))[0] if members.resident is None else members.resident[m]
    return (member[:, :columns] - member[0, :columns]) % np.int32(members.alphabet)


def _first_pattern(workspace: Workspace) -> np.ndarray:
    return workspace.table("pattern", lambda: _pattern(workspace.members, 0))


def carriers(workspace: Workspace) -> Indices:
    """Return the d_k of a separable set."""
    members = workspace.members
    if isinstance(members, ProductMembers):
        return members.D
    N, A, pattern = members.shape[2], members.alphabet, _first_pattern(workspace)
    slopes = (pattern[:, 1 % N] - pattern[:, 0]).astype(np.int64) % A
    return slopes * N // A


def separable_weights(workspace: Workspace, run_stage: StageRunner) -> np.ndarray | None:
    """Return W(τ) for each τ if the flocks are separable, and otherwise None."""
    members = workspace.members
    _, K, N = members.shape
    if K == 1 or members.alphabet == NO_ALPHABET:
        return None
    if not (isinstance(members, ProductMembers) or _is_proven_separable(workspace, run_stage)):
        return None
    return np.concatenate(list(run_stage(Weights(N, max(1, _TASK_ENTRIES // K)), in_order=True)))


def _is_proven_separable(workspace: Workspace, run_stage: StageRunner) -> bool:
    (M, K, N), A = workspace.members.shape, workspace.members.alphabet
    # Most sets fail within a few columns, which spares long members the full check.
    if (np.diff(_pattern(workspace.members, 0, _FIRST_COLUMNS), n=2) % A).any():
        return False
    # The steps include the one from the end of a row to its start: a carrier must close up.
    pattern = _first_pattern(workspace)
    steps = (np.roll(pattern, -1, axis=1) - pattern) % A
    if (steps != steps[:, :1]).any():
        return False
    each = min(_TASK_ENTRIES // (K * N), int(workspace.memory * SCRATCH_SHARE) // (4 * N))
    with closing(run_stage(SeparableProof(M, max(1, each)))) as results:
        return all(result[0] for result in results)


def vanishing_weights(weights: np.ndarray, K: int) -> np.ndarray:
    """Tell for each shift whether W(τ) is exactly 0.

    Its conjugates are the W(τ′) with gcd(τ′, N) = gcd(τ, N). It is 0 if they are all under 1.
    """
    N = len(weights)
    divisor, largest = np.gcd(np.arange(N), N), np.zeros(N + 1)
    np.maximum.at(largest, divisor, weights)
    return largest[divisor] + fixed_point_error(K) * (2 * K + 1) < 1


def weight_classes(weights: np.ndarray, K: int) -> Indices:
    """Label the shifts so that those with the same label have exactly the same W.

    The conjugates of W(τ) are the W(u·τ), for the units u mod N. Shifts start with one label where
    their W are too close to tell apart, and are parted until multiplying by a unit keeps equal
    labels equal. Then every conjugate of W(τ) − W(τ′) is under 1 in size, so it is 0.
    """
    N, error = len(weights), fixed_point_error(K) * (2 * K + 1)
    order = np.argsort(weights)
    starts_run = np.diff(weights[order], prepend=-np.inf) > 2 * error
    labels = np.empty(N, np.int64)
    labels[order] = np.cumsum(starts_run) - 1
    firsts = np.flatnonzero(starts_run)
    widths = np.maximum.reduceat(weights[order], firsts) - weights[order][firsts]
    if widths.max() + 2 * error >= 1 / 2:
        return np.arange(N)
    # The units commute, so parting by one generator does not undo the work of another.
    for cycle in unit_cycles(N):
        # Each step doubles the stretch of the cycle that a label stands for.
        for doubling in range(cycle.order.bit_length()):
            images = np.arange(N) * pow(cycle.generator, 1 << doubling, N) % N
            _, parted = np.unique(labels * N + labels[images], return_inverse=True)
            if parted.max() == labels.max():
                break
            labels = parted
    return labels
