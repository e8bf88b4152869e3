"""Estimates a measurement before its set is built: seconds = shared work/threads + serial work.

A sweep orders its cases by these estimates, and `--dry-run` prints them.
"""

from dataclasses import replace
from typing import Any, NamedTuple

from ..algebra.cyclotomic import LATTICE_ALPHABETS
from ..kernels.launching import available_threads
from ..timings import ENTRY_SECONDS, POWER_SECONDS, SETUP_SECONDS, interval_seconds
from .methods.costs import choose
from .plan.options import Options
from .plan.workspace import BLOCKS_SHARE, ENTRIES_SHARE, SCRATCH_SHARE

# By default a result is made exact in this long, or in the time that it took to measure.
PROOF_SECONDS = 1.0
_SAMPLE_BYTES = 2**10  # of each member, while symmetries are looked for
_CHUNK_BYTES = 2**24  # of the powers and the members that are looked at in one go


class Estimate(NamedTuple):
    seconds: float
    bytes: int  # beside Python and its libraries


def estimate(
    shape: tuple[int, int, int],
    alphabet: int,
    options: Options,
    *,
    product: bool = False,
    classes: int | None = None,
    orbit: int = 1,
) -> Estimate:
    """Estimate the time and the memory to measure a set of this shape.

    The keywords say which reductions to expect: whether the set is a `product`, how many `classes`
    its members form, and how many members there are in an `orbit` under its maps.
    """
    if len(scopes := options.scope.each()) > 1:
        keywords: dict[str, Any] = {"product": product, "classes": classes, "orbit": orbit}
        each = [estimate(shape, alphabet, replace(options, scope=s), **keywords) for s in scopes]
        return Estimate(sum(one.seconds for one in each), max(one.bytes for one in each))
    M, K, N = shape
    product, orbit = product and options.reduces, orbit if options.scope.is_periodic else 1
    rows = -(-(classes or M) // orbit) if options.reduces else M
    has_cosets = options.reduces and (classes or M) < M
    terms = N if product else K * N
    correlator, side, _, kernel_seconds = choose(
        (M, terms // N, N), alphabet, options, rows, product
    )
    if has_cosets:  # Such sets have many ties, so the float32 screen will not help.
        shifts = options.scope.count_shifts(N)
        kernel_seconds *= correlator.unscreened.pair_seconds(shifts)
        kernel_seconds /= correlator.pair_seconds(shifts)
    is_kept = 4 * M * terms <= options.memory * ENTRIES_SHARE
    readings = 2 if is_kept else 4
    shared = kernel_seconds + (readings * M * terms + product * K * N) * ENTRY_SECONDS
    alone = SETUP_SECONDS + 2 * interval_seconds(terms, alphabet)
    if has_cosets and alphabet not in LATTICE_ALPHABETS:  # one more pass settles the ties
        shared += 0.8 * kernel_seconds
        alone += M * (rows + 1) / 2 * N * POWER_SECONDS
    threads = min(options.threads or available_threads(), available_threads())

    blocks = (
        min(M, rows + side if rows <= side and (orbit == 1 or not options.reduces) else M)
        * correlator.member_bytes
    )
    size = is_kept * 4 * M * terms + min(blocks, options.memory * BLOCKS_SHARE)
    size += min(threads * correlator.fixed_bytes, options.memory * SCRATCH_SHARE)
    size += min(M, side) * 4 * terms + M * _SAMPLE_BYTES + min(_CHUNK_BYTES, 32 * M * terms)
    return Estimate(shared / threads + alone, int(min(size, options.memory)))
