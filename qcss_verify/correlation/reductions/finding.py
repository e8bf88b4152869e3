"""Looks for reductions, and returns pairs and weights over which ϑ_max² = max W(τ)·|R_ij(τ)|².

Separable flocks are tried first. Then come cosets or, where there are none, orbits under maps. The
first two hold term by term, and so for every kind of correlation. Orbits need the periodic kind.
"""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from ...members import NO_ALPHABET, Indices, ProductMembers
from ...timings import POINT_SECONDS
from ..plan.options import Options
from ..plan.pairing import Pairing
from ..plan.stages import StageRunner
from ..plan.workspace import Workspace
from .cosets import Cosets, coset_pairing, proven_cosets
from .maps import MapFinder, orbit_pairing
from .samples import all_samples
from .separable import carriers, separable_weights, weight_classes

# The search for maps may take this share of the time that they could save, or else this long.
_SEARCH_SHARE, _SEARCH_SECONDS = 0.01, 1.5e-4


@dataclass(frozen=True)
class Reductions:
    """The structure that has been proven of a set, and the pairs that are left to evaluate."""

    pairing: Pairing
    weights: np.ndarray | None = None  # W(τ), where the flocks are separable
    carriers: Indices | None = None  # and their d_k
    cosets: Cosets | None = None
    symmetries: tuple[str, ...] = ()
    finder: MapFinder | None = None  # for the further maps that a proof by conjugates needs

    @property
    def name(self) -> str:
        used = {"separable": self.weights is not None, "coset": self.cosets is not None}
        return "+".join(name for name in used if used[name]) or "none"


def find_reductions(
    workspace: Workspace, options: Options, run_stage: StageRunner, index_two: bool = True
) -> Reductions:
    members = workspace.members
    pairing = Pairing.of_all(members.shape[0])
    if not options.reduces or members.alphabet == NO_ALPHABET:
        return Reductions(pairing)
    # What is proven for one kind serves the next.
    weights = workspace.table("weights", lambda: separable_weights(workspace, run_stage))
    first_rows = weights is not None
    D = carriers(workspace) if first_rows else None
    symmetries = ["product"] if first_rows and isinstance(members, ProductMembers) else []
    samples = workspace.table("samples", lambda: all_samples(workspace, first_rows, run_stage))
    if samples is None:
        return Reductions(pairing, weights, D, None, tuple(symmetries))
    index_two = index_two and not options.distribution
    prove = partial(proven_cosets, workspace, first_rows, samples, index_two, run_stage)
    cosets = workspace.table(("cosets", index_two), prove)
    finder = MapFinder(workspace, first_rows, samples, cosets, run_stage)
    if cosets is not None:
        pairing = coset_pairing(cosets, workspace.source(first_rows))
        if not cosets.is_kept_by_shifts:
            symmetries.append("index-2")
    elif (orbits := _orbits(finder, options, weights, members.shape[1])) is not None:
        pairing = orbits
        symmetries.append("maps")
    return Reductions(pairing, weights, D, cosets, tuple(symmetries), finder)


def _orbits(
    finder: MapFinder, options: Options, weights: np.ndarray | None, K: int
) -> Pairing | None:
    """Search briefly for maps of the set onto itself, and return the pairs that they leave."""
    M, rows, N = finder.shape
    if not options.scope.is_periodic:
        return None
    classes = cache(partial(weight_classes, weights, K)) if weights is not None else None

    def may_multiply_shifts(v: int) -> bool:
        if v % N in (1 % N, N - 1):
            return True
        keeps_weights = classes is None or (classes()[np.arange(N) * v % N] == classes()).all()
        return options.scope.effective_zone(N) is None and bool(keeps_weights)

    unreduced = M * M / 2 * N * (rows + 8) * POINT_SECONDS
    seconds = max(_SEARCH_SHARE * unreduced, _SEARCH_SECONDS)
    pairing = orbit_pairing(finder, may_multiply_shifts, seconds)
    return pairing if pairing is not None and len(pairing.rows) < M else None
