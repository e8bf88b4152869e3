"""One core's peak rate, measured with a loop that touches no memory."""

import time

import numpy as np

from qcss_verify.kernels.emitting import Cell, emitted, fma, loop
from qcss_verify.kernels.host import lanes_of
from qcss_verify.kernels.launching import parallel

CHAINS, STEPS = 12, 2_000_000  # enough independent chains to hide the latency


@emitted
def _emit_chains(data, width):
    lanes = len(width)
    cells = [Cell(data.at(chain).vector(lanes)) for chain in range(CHAINS)]
    factor = data.at(CHAINS).vector(lanes)
    for _ in loop(0, STEPS):
        for cell in cells:
            cell.value = fma(cell.value, factor, factor)
    for chain, cell in enumerate(cells):
        data.at(chain)[0] = cell.value


@parallel
def _chains(thread, data, width):
    _emit_chains((data, width))


def multiply_adds_per_second():
    """In float32."""
    lanes, best = lanes_of(np.float32), np.inf
    for _ in range(40):
        data = np.full((CHAINS + 1, lanes), 0.5, np.float32)
        start = time.perf_counter()
        _chains(1, data, (0,) * lanes)
        best = min(best, time.perf_counter() - start)
    return STEPS * CHAINS * lanes / best
