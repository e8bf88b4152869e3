"""Finds the vector unit that Numba compiles for: lanes = VECTOR_BYTES/(bytes of one element)."""

from math import prod

import numpy as np
from numba import config
from numpy.typing import DTypeLike

# Names that imply AVX2 when NUMBA_CPU_FEATURES is empty, as it is for NUMBA_CPU_NAME=generic.
_AVX2_NAMES = ("haswell", "broadwell", "skylake", "znver", "x86-64-v3")


def _vector_unit() -> tuple[int, int, bool]:
    """Return the bytes in a vector, the number of registers, and whether they can count bits."""
    try:
        from numba.core.codegen import get_host_cpu_features

        listed = config.CPU_FEATURES
        features = (get_host_cpu_features() if listed is None else listed).split(",")
    except (ImportError, AttributeError):  # a later Numba may keep these elsewhere
        return 16, 16, False
    if "+avx512f" in features:
        return 64, 32, "+avx512vpopcntdq" in features
    if "+avx2" in features or (config.CPU_NAME or "").startswith(_AVX2_NAMES):
        return 32, 16, False
    return 16, 32 if "+neon" in features else 16, False


# These steer speed alone: LLVM splits or widens any vector type to what the processor has.
VECTOR_BYTES, REGISTERS, VECTOR_POPCOUNT = _vector_unit()


def lanes_of(dtype: DTypeLike) -> int:
    return VECTOR_BYTES // np.dtype(dtype).itemsize


def aligned(shape: tuple[int, ...], dtype: DTypeLike, unit: int = 64) -> np.ndarray:
    """Return an uninitialised array that starts at a multiple of `unit` bytes.

    By default, that gives it whole cache lines to itself.
    """
    size = np.dtype(dtype).itemsize * prod(shape)
    raw = np.empty(-(-size // unit) * unit + unit, np.uint8)
    start = -raw.ctypes.data % unit
    return raw[start : start + size].view(dtype).reshape(shape)


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
    array = aligned(shape, dtype)
    array[...] = 0
    return array
