"""What a whole measurement will cost, before the set is built."""

from typing import NamedTuple

from ..kernels.launching import available_threads
from .methods.costs import choose
from .plan.options import Options
from .plan.workspace import BLOCKS_SHARE, ENTRIES_SHARE, ENTRY_SECONDS

_LETTER_SECONDS, _TERM_SECONDS = 4e-8, 2e-6  # to evaluate the witnesses exactly
# By default a result is made exact in this long, or in the time that it took to measure.
PROOF_SECONDS = 1.0
_FIXED_SECONDS = 3e-3


class Estimate(NamedTuple):
    seconds: float
    bytes: int


def estimate(
    shape: tuple[int, int, int],
    alphabet: int,
    options: Options,
    *,
    product: bool = False,
    classes: int | None = None,
    orbit: int = 1,
) -> Estimate:
    """For a set whose flocks may be separable, and whose members may fall into fewer classes."""
    M, K, N = shape
    separable, rows = (product, classes or M) if options.reduces else (False, M)
    measured = (M, 1 if separable else K, N)
    setup = choose(measured, alphabet, options, rows, separable)
    threads = min(options.threads or available_threads(), available_threads())
    entries = M * measured[1] * N
    kept = 4 * entries <= options.memory * ENTRIES_SHARE
    passes = entries * (2 if kept else 4)
    correlator = setup.correlator
    blocks = min(M, max(rows, 1) + 2 * setup.side) * correlator.member_bytes
    size = kept * 4 * entries + min(blocks, options.memory * BLOCKS_SHARE)
    size += correlator.fixed_bytes + min(M, setup.side) * 4 * K * N + 32 * alphabet
    exact = alphabet * _LETTER_SECONDS + min(alphabet, K * N) * _TERM_SECONDS
    seconds = _FIXED_SECONDS + (passes * ENTRY_SECONDS + setup.seconds / orbit) / threads + exact
    return Estimate(seconds, int(min(size, options.memory)))
