"""Evaluates one correlation exactly, as R = Σ_e count[e]·ξ^e.

count[e] is the number of terms whose two exponents differ by e. No correlation kernel takes
part, so this also checks those. Plain values are summed as exact fractions.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...algebra.cyclotomic import Resources, Terms
from ...algebra.magnitudes import Magnitude, RationalSquare, RootProduct, RootSum, exact_dot
from ...kernels.relations import tally_differences
from ...members import NO_ALPHABET, Indices
from ...threads import in_parallel
from ...timings import ENTRY_SECONDS
from ..plan.workspace import Workspace
from ..reductions.separable import carriers
from ..results import Witness
from .tiles import TilePlan

_CHUNK_ENTRIES = 2**16
# The terms that stay within the rows, or those that wrap round: their sign, and the entries of the
# two members.
_Part = tuple[int, np.ndarray, np.ndarray]


class ExactWitness(NamedTuple):
    """A correlation's place and its exact magnitude."""

    witness: Witness
    magnitude: Magnitude

    @property
    def unweighted(self) -> RootSum:
        """The magnitude without the factor √W of separable flocks.

        Only a set of roots of unity has it.
        """
        magnitude = self.magnitude
        if isinstance(magnitude, RootProduct):
            magnitude, _ = magnitude.factors
        assert isinstance(magnitude, RootSum)
        return magnitude


def exact_witness(witness: Witness, plan: TilePlan, workspace: Workspace) -> ExactWitness:
    """Evaluate a correlation exactly.

    For separable flocks, the sequences' correlation and the weight are kept as two factors.
    """
    source = workspace.source(plan.first_rows)
    members, (i, j) = source.fetch(np.array([witness.i, witness.j]))
    A, resources = source.members.alphabet, workspace.resources
    magnitude = _exact_magnitude(members[i], members[j], witness.tau, plan.scope.wrap, A, workspace)
    if isinstance(magnitude, RootSum) and plan.first_rows:
        D, N = carriers(workspace), plan.correlator.N
        weight = Terms.merged(D * witness.tau % N, np.ones(len(D), np.int64), N)
        magnitude = RootProduct(magnitude, RootSum(weight, resources))
    return ExactWitness(witness, magnitude)


def larger(holder: ExactWitness, rival: ExactWitness) -> ExactWitness:
    """Return the witness of greater magnitude, or `holder` if they are equal."""
    return rival if rival.magnitude.compare(holder.magnitude) > 0 else holder


def _exact_magnitude(
    x: np.ndarray, y: np.ndarray, tau: int, wrapped: int, alphabet: int, workspace: Workspace
) -> Magnitude:
    """Return |R(τ)| for two K × N members."""
    N, resources = x.shape[1], workspace.resources
    offset = tau % N
    head, tail = (1, wrapped) if tau >= 0 else (wrapped, 1)
    parts = [(head, x[:, : N - offset], y[:, offset:]), (tail, x[:, N - offset :], y[:, :offset])]
    parts = [(sign, left, right) for sign, left, right in parts if sign and left.size]
    if alphabet == NO_ALPHABET:
        return RationalSquare(_square_of_values(parts, resources))
    if alphabet <= x.size:
        return RootSum(_counted(parts, alphabet, workspace), resources)
    return RootSum(_sorted(parts, alphabet), resources)


def _counted(parts: list[_Part], A: int, workspace: Workspace) -> Terms:
    """Count the differences of the exponents in a table that has a place for each letter."""
    size = max(_CHUNK_ENTRIES, A)
    chunks = [
        (sign, left[k : k + height, t : t + size], right[k : k + height, t : t + size])
        for sign, left, right in parts
        for height in [max(1, size // left.shape[1])]
        for k in range(0, len(left), height)
        for t in range(0, left.shape[1], size)
    ]

    def tally(chosen: Indices) -> np.ndarray:
        counts = np.zeros(A, np.int64)
        for sign, left, right in (chunks[n] for n in chosen):
            counts += sign * _tally(left, right, A)
        return counts

    seconds = (A > 2) * (len(chunks) - len(parts)) * size * ENTRY_SECONDS
    counts = np.sum(in_parallel(tally, len(chunks), workspace.threads_for(seconds, 40 * size)), 0)
    exponents = np.flatnonzero(counts)
    return Terms(exponents, counts[exponents], A)


def _tally(x: np.ndarray, y: np.ndarray, A: int) -> np.ndarray:
    if A == 2:  # far quicker than bincount
        unequal = np.count_nonzero(x != y)
        return np.array([x.size - unequal, unequal])
    if x.size < _CHUNK_ENTRIES // 2:  # which is not worth compiling for
        counts = np.bincount((x - y + A).ravel(), minlength=2 * A)
    else:
        tally_differences(x, y, counts := np.zeros(2 * A, np.int64))
    return counts[:A] + counts[A:]


def _sorted(parts: list[_Part], A: int) -> Terms:
    """Count the differences by sorting, for an alphabet that is larger than the members."""
    differences = np.concatenate([((left - right) % A).ravel() for _, left, right in parts])
    signs = np.concatenate([np.full(left.size, sign) for sign, left, _ in parts])
    return Terms.merged(differences, signs, A)


def _square_of_values(parts: list[_Part], resources: Resources) -> Fraction:
    """Return |R|² of plain values exactly. Every float is a fraction."""
    re = im = Fraction(0)
    for sign, left, right in parts:
        # As pairs of floats, Re(x·conj y) is the dot product of x and y, and Im that of x and i·y.
        x, y, turned = (each.ravel().view(np.float64) for each in (left, right, right * 1j))
        re += sign * exact_dot(x, y, resources.poll)
        im += sign * exact_dot(x, turned, resources.poll)
    return re**2 + im**2
