"""Rounded complex values as roots of unity: the tolerance, the alphabet and the exponents."""

import math

import numpy as np

from ...errors import InputError
from .request import Request
from .table import RawTable

# Half of a double's digits: exp(iπ·u·n²/N) is usually computed without reducing its argument.
DOUBLE_TOLERANCE = 2.0**-26
_SINGLE_TOLERANCE = 2.0**-17
MAX_FOUND_ALPHABET = 2**20
# An alphabet counts as determined if no unrelated one up to this many times larger fits too.
_MARGIN = 16


def exponents_of_roots(
    table: RawTable, alphabet: int | None, request: Request
) -> tuple[np.ndarray, int]:
    values = table.values.astype(np.complex128, copy=False)
    tolerance = _tolerance(table, values)
    _require_unit_modulus(table, np.abs(values), tolerance)
    turns = np.angle(values) / math.tau
    slack = math.asin(tolerance) / math.tau
    if alphabet is None:
        alphabet = _determined_alphabet(np.unique(np.abs(turns)), slack)
        if alphabet is None:
            raise InputError(
                f"the values lie on the unit circle, but their precision (±{tolerance:.1g}) does "
                "not determine an alphabet. If they are roots of unity, give --alphabet"
            )
        origin = ", the smallest alphabet that fits"
    elif 2 * slack * alphabet >= 1:
        raise InputError(
            f"the precision of the values (±{tolerance:.1g}) cannot tell neighbouring roots of "
            f"--alphabet {alphabet} apart: save more digits, or the exponents"
        )
    else:
        origin = ""
    if (astray := _misfit(turns, alphabet) > slack).any():
        raise InputError(
            f"{table.first(astray)}, which is not within {tolerance:.1g} of a root of unity of "
            f"order {alphabet}: check --alphabet"
        )
    request.assume(
        f"values are complex roots of unity of order {alphabet}{origin}, to within {tolerance:.1g}"
    )
    return np.rint(turns * alphabet).astype(np.int32) % alphabet, alphabet


def _tolerance(table: RawTable, values: np.ndarray) -> float:
    """How far the rounding in the file can have moved a value."""
    parts = np.stack([values.real, values.imag])
    # 1, i, −1 and −i need no decimals, so their digits say nothing of the precision.
    beside_axes = np.abs(parts - np.rint(parts)).max()
    if beside_axes == 0 or (beside_axes <= DOUBLE_TOLERANCE and table.decimals is not None):
        return DOUBLE_TOLERANCE
    if beside_axes <= _SINGLE_TOLERANCE and table.decimals in (0, 1):
        return _SINGLE_TOLERANCE
    # Singles keep their error when they are stored or printed as doubles.
    with np.errstate(over="ignore"):
        single = bool((parts.astype(np.float32) == parts).all())
    # The shortest form of a single has up to nine digits, the last of which mean nothing.
    single |= table.decimals is not None and 6 <= table.decimals <= 9
    computing = _SINGLE_TOLERANCE if single else DOUBLE_TOLERANCE
    if table.decimals is None:
        return computing
    # Each of the two parts is off by at most half a unit of its last place.
    return max(computing, math.sqrt(0.5) * 10.0 ** -max(table.decimals, 1) + DOUBLE_TOLERANCE)


def _require_unit_modulus(table: RawTable, moduli: np.ndarray, tolerance: float) -> None:
    off = np.abs(moduli - 1) > tolerance
    if not off.any():
        return
    modulus = moduli[off][0]
    scaled = moduli.size > 1 and modulus > 0 and moduli.max() - moduli.min() <= 2 * tolerance
    raise InputError(
        f"{table.first(off)}, which is off the unit circle: its modulus is {modulus:.9g}, and "
        f"the tolerance is {tolerance:.1g}"
        + (". Every value has this modulus: divide by it first" if scaled else "")
    )


def _misfit(turns: np.ndarray | float, alphabet: np.ndarray | int) -> np.ndarray:
    """The distance, in turns, to the nearest root."""
    steps = np.multiply(turns, alphabet)
    return np.abs(steps - np.rint(steps)) / alphabet


def _determined_alphabet(turns: np.ndarray, slack: float) -> int | None:
    # Any angle fits an alphabet beyond 1/(2·slack), so the search stays well below that.
    largest = min(MAX_FOUND_ALPHABET, int(1 / (4 * _MARGIN * slack)))
    alphabet = _first_fit(turns, slack, np.arange(1, largest + 1))
    if alphabet is None:
        return None
    rivals = np.arange(alphabet, _MARGIN * alphabet)
    return None if _first_fit(turns, slack, rivals[rivals % alphabet != 0]) else alphabet


def _first_fit(turns: np.ndarray, slack: float, candidates: np.ndarray) -> int | None:
    while candidates.size:
        misfits = _misfit(turns, candidates[0])
        worst = misfits.argmax()
        if misfits[worst] <= slack:
            return int(candidates[0])
        # The angle that refutes one candidate refutes most of the others.
        candidates = candidates[_misfit(turns[worst], candidates) <= slack]
    return None
