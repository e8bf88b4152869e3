"""Chooses the method and the tile size that minimise M·pack + pairs·pair_seconds within the memory.

It looks at the set's shape and alphabet and at the options, but never at a clock or the number of
threads, so that a measurement can be repeated bit for bit.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import isqrt
from typing import NamedTuple

import numpy as np

from ...errors import InputError, TooLargeError
from ...kernels.host import lanes_of
from ...members import NO_ALPHABET
from ...timings import PEAK_SECONDS
from ..plan.options import Options
from ..plan.workspace import BLOCKS_SHARE, ENTRIES_SHARE, SCRATCH_SHARE
from . import fallback
from .correlator import Correlator
from .direct import Direct

_BITSLICED_ALPHABETS = (2, 4)
_TILE_SECONDS = 0.6
_LARGEST_SIDE = 1024
_PASSING_BLOCK_BYTES = 24 * 2**20
_LEAST_PASSING_GROUPS = 4  # so that threads have work to share
_PEAK_BYTES = 64  # of working memory for each pair of a tile, whose peak is copied a few times
_LONG_SECONDS = 10
# Each method and precision is compiled on first use, which is not worth a saving under this.
_NEGLIGIBLE_SECONDS = 2e-4


class Setup(NamedTuple):
    """A method with its tiling.

    A tile has `side` members each way, and `band` blocks of rows are kept in memory together.
    """

    correlator: Correlator
    side: int
    band: int
    seconds: float  # of one core


def choose(
    shape: tuple[int, int, int],
    alphabet: int,
    options: Options,
    rows: int,
    weighted: bool,
    energy: float | None = None,
) -> Setup:
    """Return the fastest setup that correlates `rows` members with the others within the memory.

    A set without an alphabet gives `Members.energy`, on which its error bound rests.
    """
    require_method_applies(options.method, alphabet)
    M, K, N = shape
    shifts = options.scope.count_shifts(N)
    wide = _candidates(K, N, alphabet, options, weighted, energy)
    fitting = [
        next(
            (each for each in (one, replace(one, lanes=1)) if _needs(each) <= options.memory), None
        )
        for one in wide
    ]
    setups = [_setup(each, M, rows, shifts, options.memory) for each in fitting if each]
    if not setups:
        least = min(_needs(replace(each, lanes=1)) for each in wide)
        over = "" if alphabet == NO_ALPHABET else f" with alphabet {alphabet}"
        raise TooLargeError(
            f"members of {K} × {N} entries{over} need a working memory of "
            f"{-(-least // 2**20)} MiB, but {options.memory / 2**20:.4g} are allowed: "
            "raise --memory"
        )
    fastest = min(setup.seconds for setup in setups)
    return next(setup for setup in setups if setup.seconds <= fastest + _NEGLIGIBLE_SECONDS)


def memory_to_go_faster(
    shape: tuple[int, int, int], options: Options, rows: int, chosen: Setup
) -> int | None:
    """Return the memory that a method twenty times as fast needs, if the chosen one takes long."""
    if chosen.seconds < _LONG_SECONDS:
        return None
    alphabet, weighted = chosen.correlator.alphabet, chosen.correlator.weighted
    # The energy bears on the error bound alone, so any will do here.
    free = choose(shape, alphabet, replace(options, memory=2**60), rows, weighted, energy=1)
    least = _needs(replace(free.correlator, lanes=1))
    return least if 20 * free.seconds < chosen.seconds and least > options.memory else None


def require_method_applies(method: str, alphabet: int) -> None:
    if alphabet == NO_ALPHABET and method not in ("auto", "spectral"):
        raise InputError(
            f"the {method} method needs roots of unity, but this set is measured by its values: "
            "use auto or spectral"
        )
    if method == "bitsliced" and alphabet not in _BITSLICED_ALPHABETS:
        raise InputError(
            f"the bitsliced method needs an alphabet of 2 or 4, not {alphabet}: "
            "use auto, spectral or direct"
        )


def _candidates(
    K: int, N: int, alphabet: int, options: Options, weighted: bool, energy: float | None
) -> list[Correlator]:
    """List the methods that the options allow, with the most widely useful first."""
    direct: list[Correlator] = [Direct(K, N, alphabet, weighted, 1)]
    if options.method == "direct":
        return direct
    if not fallback.emitter_works():
        if alphabet == NO_ALPHABET:
            raise InputError(
                "a set without an alphabet needs the spectral kernel, which cannot run"
            )
        return direct
    every = [*_emitted(K, N, alphabet, options.scope.is_periodic, weighted, energy)]
    if alphabet != NO_ALPHABET:
        every += direct
    return [each for each in every if options.method in ("auto", each.name)]


def _emitted(
    K: int, N: int, alphabet: int, is_periodic: bool, weighted: bool, energy: float | None
) -> Iterator[Correlator]:
    """Yield every setting of the spectral and the bit-sliced method that suits this shape."""
    # These rest on Numba's internals, so they are imported only once those are seen to be there.
    from .bitsliced import Bitsliced
    from .four_step import FourStep, four_step_lengths
    from .radices import LARGEST_RADIX, padded_length, radices_of
    from .screened import Screened
    from .spectral import Spectral

    common = K, N, alphabet, weighted
    lengths = [padded_length(N)]
    unpadded = is_periodic and max(radices_of(N), default=1) <= LARGEST_RADIX
    if unpadded:
        lengths.insert(0, N)
    for L in lengths:
        yield Spectral(*common, lanes_of(np.float64), L, np.float64, energy)
    for L in lengths if alphabet != NO_ALPHABET else []:  # values may lie beyond a float32
        screened = Screened(*common, lanes_of(np.float64), L)
        if screened.single.rounds_exactly:
            yield screened.single
        elif screened.is_selective:
            yield screened
    for L in four_step_lengths(N, unpadded):
        yield FourStep(*common, 1, L, energy)
    if alphabet in _BITSLICED_ALPHABETS:
        yield Bitsliced(K, N, alphabet, weighted, lanes_of(np.int32))


def _needs(correlator: Correlator) -> int:
    """Return the least memory of a method: two blocks of one group, tables and scratch space."""
    blocks = 2 * correlator.lanes * correlator.member_bytes
    # With one lane, the tables may also use the memory that is reserved for packing.
    share = SCRATCH_SHARE if correlator.lanes > 1 else 1 - ENTRIES_SHARE - BLOCKS_SHARE
    return int(max(blocks / BLOCKS_SHARE, correlator.fixed_bytes / share)) + 1


def _setup(correlator: Correlator, M: int, rows: int, shifts: int, memory: int) -> Setup:
    """Choose the tile size for one method, and estimate its time."""
    lanes, size = correlator.lanes, correlator.member_bytes
    pack, pair = correlator.pack_seconds(), correlator.pair_seconds(shifts) + PEAK_SECONDS
    own = correlator.own_seconds(shifts)
    room = int(memory * BLOCKS_SHARE) // size
    side = min(_LARGEST_SIDE, room // (2 if room >= M else 4), int(_TILE_SECONDS / (pack + own)))
    most_pairs = min(int(_TILE_SECONDS / pair), memory // _PEAK_BYTES)
    side = min(side, max(isqrt(most_pairs), most_pairs // rows))
    # With few rows, each block of columns is used only once. A large one would cost more in page
    # faults than it saves.
    if rows < M:
        side = min(side, max(_PASSING_BLOCK_BYTES // size, rows, _LEAST_PASSING_GROUPS * lanes))
    # Blocks of equal size leave no sliver at the end.
    side = max(lanes, side // lanes * lanes)
    side = correlator.groups(-(-M // -(-M // side))) * lanes
    band = max(1, room // side - 2)
    bands = -(-rows // (band * side))
    busy = correlator.busy_lanes
    packed = -(-M // busy) * busy
    pairs = rows * (M + busy - 2) / 2 if rows > 1 else -(-(M - 1) // busy) * busy
    tiles = -(-rows // side) * (-(-M // side) + 1) / 2
    seconds = packed * (pack * (bands + 1) / 2 + own) + pairs * pair
    seconds += tiles * correlator.tile_seconds
    # One group is run again for each of the two peaks, to find its shift.
    seconds += 2 * busy * (pack + pair)
    return Setup(correlator, side, band, seconds)
