"""One core's peak rates, measured with loops that touch no memory."""

import time

import numpy as np

from qcss_verify.kernels.emitting import Cell, emitted, loop
from qcss_verify.kernels.host import lanes_of
from qcss_verify.kernels.launching import parallel
from qcss_verify.kernels.vectors import fma, popcount

CHAINS, STEPS = 12, 2_000_000  # enough independent chains to hide the latency


@emitted
def _emit_chains(data, width):
    lanes = len(width)
    cells = [Cell(data.at(chain).vector(lanes)) for chain in range(CHAINS)]
    factor = data.at(CHAINS).vector(lanes)
    for _ in loop(0, STEPS):
        for cell in cells:
            value = cell.value
            cell.value = fma(value, factor, factor) if value.is_float else popcount(value)
    for chain, cell in enumerate(cells):
        data.at(chain)[0] = cell.value


@parallel
def _chains(thread, data, width):
    _emit_chains((data, width))


def lane_operations_per_second(dtype):
    """Multiply-adds for a float type, and popcounts for an integer one."""
    lanes, best = lanes_of(dtype), np.inf
    for _ in range(40):
        data = np.full((CHAINS + 1, lanes), 0.5).astype(dtype)
        start = time.perf_counter()
        _chains(1, data, (0,) * lanes)
        best = min(best, time.perf_counter() - start)
    return STEPS * CHAINS * lanes / best
