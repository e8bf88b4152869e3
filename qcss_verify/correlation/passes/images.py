"""A pass that follows some correlations through automorphisms ξ → ξ^u.

The image of |R_ij(τ)|² is the same correlation of the set whose exponents are multiplied by u, so
the ordinary kernels compute it.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ...members import Indices
from ..plan.workspace import Workspace
from .tiles import PackedTile, TileStage

_RANGE = np.dtype([("seen", "i8"), ("least", "f8"), ("most", "f8")])


@dataclass(frozen=True, eq=False)
class Images(TileStage):
    """For each unit, a task gives the range of the images of the powers from `least` to `most`."""

    label = "following the ties to their conjugates"
    least: float
    most: float
    units: Indices

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        masks = [
            np.packbits((chunk.values >= self.least) & (chunk.values <= self.most))
            for chunk in PackedTile(self.plan, index, workspace).powers()
        ]
        ranges = []
        for unit in self.units.tolist():
            seen, least, most = 0, np.inf, -np.inf
            chunks = PackedTile(replace(self.plan, multiplier=unit), index, workspace).powers()
            for mask, chunk in zip(masks, chunks, strict=True):
                is_chosen = np.unpackbits(mask, count=chunk.values.size).view(bool)
                images = chunk.values.ravel()[is_chosen]
                seen += chunk.values.size
                least = images.min(initial=least)
                most = images.max(initial=most)
            ranges.append((seen, least, most))
        return np.array(ranges, _RANGE)

    def gathered(self, outcomes: Iterable[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """For each unit, the least and the greatest computed magnitude of an image."""
        ranges = np.array(list(outcomes))
        for seen in ranges["seen"].sum(axis=0).tolist():
            self.plan.require_all_powers(seen)
        return np.sqrt(ranges["least"].min(axis=0)), np.sqrt(ranges["most"].max(axis=0))
