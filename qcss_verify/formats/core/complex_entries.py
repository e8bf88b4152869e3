"""Rounded complex values or angles as roots of unity: the tolerance, alphabet and exponents."""

import math

import numpy as np

from ...algebra.entries import values_of
from ...errors import InputError
from .request import Request
from .table import RawTable

# Half of a double's digits: exp(iπ·u·n²/N) is usually computed without reducing its argument.
DOUBLE_TOLERANCE = 2.0**-26
_SINGLE_TOLERANCE = 2.0**-17
MAX_FOUND_ALPHABET = 2**20
# An alphabet counts as determined if no unrelated one up to this many times larger fits too.
_MARGIN = 16
# Entries that miss their roots by more than their last digits are taken for roots only if unrelated
# angles would fit some alphabet as well less often than this.
_CHANCE = 1e-6
AS_THEY_ARE = "To measure the values as they are, give --notation values"


def exponents_of_roots(
    table: RawTable, alphabet: int | None, request: Request, *, may_be_scaled: bool = False
) -> tuple[np.ndarray, int]:
    values = table.values.astype(np.complex128, copy=False)
    with np.errstate(over="ignore"):
        moduli = np.abs(values)
    scale, tolerance = 1.0, _tolerance(values, table.decimals, 1.0)
    if (off := np.abs(moduli - 1) > tolerance).any():
        scale = float(moduli.min() / 2 + moduli.max() / 2)
        if not (may_be_scaled and _is_common_scale(scale, values, moduli, table.decimals)):
            raise InputError(
                f"{table.first(off)}, which is off the unit circle: its modulus is "
                f"{moduli[off][0]:.9g}, and the tolerance is {tolerance:.1g}. {AS_THEY_ARE}"
            )
        tolerance = _tolerance(values, table.decimals, scale)
    turns = np.angle(values) / math.tau
    origin = ""
    if alphabet is None:
        alphabet = _determined_alphabet(turns, tolerance, table.last_digit / min(scale, 1))
        origin = ", the smallest alphabet that fits"
    elif tolerance == _SINGLE_TOLERANCE:
        tolerance = _with_drift(turns, alphabet, request)
    if alphabet is None:
        raise InputError(
            f"the values lie on a circle, but their precision (±{tolerance:.1g}) does not "
            f"determine an alphabet. If they are roots of unity, give --alphabet. {AS_THEY_ARE}"
        )
    exponents = _nearest_roots(table, turns, alphabet, tolerance)
    note_moved(
        values / scale - values_of(exponents, alphabet), table.last_digit / min(scale, 1), request
    )
    if scale != 1:
        note_scale(scale, request)
    request.assume(
        f"values are complex roots of unity of order {alphabet}{origin}, to within {tolerance:.1g}"
    )
    return exponents, alphabet


def exponents_of_angles(
    table: RawTable, alphabet: int | None, request: Request
) -> tuple[np.ndarray, int | None]:
    """Exponents and their alphabet. Angles that have no alphabet give exp(iφ) and None."""
    angles = table.values.astype(np.float64)
    full_turn = {"degrees": 360, "turns": 1}.get(request.notation or "", math.tau)
    turns = angles % full_turn / full_turn
    tolerance = DOUBLE_TOLERANCE
    # Whole numbers are taken as exact.
    if (angles != np.rint(angles)).any():
        tolerance = _computing_tolerance(angles, table.decimals)
        if table.decimals:
            half_unit = 0.5 * 10.0**-table.decimals * math.tau / full_turn
            tolerance = max(tolerance, half_unit + DOUBLE_TOLERANCE)
    if request.notation == "degrees" and 0 < np.abs(angles).max() <= math.tau:
        request.warn("no angle is beyond 2π: check that they are degrees, not radians")
    if request.notation == "turns" and np.abs(angles).max() > 1:
        request.warn("an angle is beyond 1: check that they are turns, not radians or degrees")
    largest = float(np.abs(angles).max())
    last_digit = (
        table.last_digit * (1 if table.decimals else max(largest, 1)) * math.tau / full_turn
    )
    last_digit = max(last_digit, 2.0**-49 * max(1, largest * math.tau / full_turn))
    alphabet = alphabet or _determined_alphabet(turns, tolerance, last_digit)
    if alphabet is None:
        request.warn(
            f"the angles determine no alphabet to within {tolerance:.1g} radians, so they are "
            "measured as they are. If they are rounded roots of unity, give --alphabet"
        )
        return np.exp(1j * math.tau * turns), None
    exponents = _nearest_roots(table, turns, alphabet, tolerance)
    note_moved(math.tau * _misfit(turns, alphabet), last_digit, request)
    request.assume(
        f"values are the angles, in {request.notation}, of roots of unity of order {alphabet}, "
        f"to within {tolerance:.1g} radians"
    )
    return exponents, alphabet


def note_moved(errors: np.ndarray, last_digit: float, request: Request) -> None:
    """Records the most by which rounding moved an entry, if that is more than its last digit."""
    if (moved := float(np.abs(errors).max())) > last_digit:
        request.moved = max(request.moved, moved)


def note_scale(scale: float, request: Request) -> None:
    request.scale = scale
    request.assume(
        f"every value has the modulus {scale:.6g}, which is divided out: the correlations of the "
        f"file's own values are {scale * scale:.6g} times those shown"
    )


def _tolerance(values: np.ndarray, decimals: int | None, scale: float) -> float:
    """How far the rounding in the file can have moved a value, as a share of `scale`."""
    parts = np.stack([values.real, values.imag])
    # 1, i, −1 and −i need no decimals, so their digits say nothing of the precision.
    beside_axes = np.abs(parts / scale - np.rint(parts / scale)).max()
    if beside_axes == 0 or (beside_axes <= DOUBLE_TOLERANCE and decimals is not None):
        return DOUBLE_TOLERANCE
    if (parts == np.rint(parts)).all():  # as in ±1 ± i
        return DOUBLE_TOLERANCE
    if beside_axes <= _SINGLE_TOLERANCE and decimals in (0, 1):
        return _SINGLE_TOLERANCE
    if decimals is None:
        return _computing_tolerance(parts, None)
    # Each of the two parts is off by at most half a unit of its last place.
    printing = math.sqrt(0.5) * 10.0 ** -max(decimals, 1) / scale
    digits = decimals + round(math.log10(scale))
    return max(_computing_tolerance(parts, digits), printing + DOUBLE_TOLERANCE)


def _computing_tolerance(numbers: np.ndarray, digits: int | None) -> float:
    """The tolerance of the precision, single or double, in which the numbers were computed."""
    # Singles keep their error when they are stored or printed as doubles.
    with np.errstate(over="ignore"):
        single = bool((numbers.astype(np.float32) == numbers).all())
    # The shortest form of a single has up to nine digits, the last of which mean nothing.
    single |= digits is not None and 6 <= digits <= 9
    return _SINGLE_TOLERANCE if single else DOUBLE_TOLERANCE


def _is_common_scale(
    scale: float, values: np.ndarray, moduli: np.ndarray, decimals: int | None
) -> bool:
    if not 2.0**-100 <= scale <= 2.0**100 or moduli.size == 1:
        return False
    tolerance = _tolerance(values, decimals, scale)
    # With a digit or two, values of different moduli would pass for scaled ones.
    return tolerance < 0.01 and np.abs(moduli / scale - 1).max() <= tolerance


def _with_drift(turns: np.ndarray, alphabet: int, request: Request) -> float:
    """The tolerance for singles whose phase was itself computed in single precision.

    A chirp's phase π·u·n²/N reaches π·N² before it is reduced, and four roundings of 2⁻²⁴ each
    move it by up to 2⁻²²·π·N². That is allowed for up to a quarter of the gap between two roots.
    """
    N = min(alphabet, max(turns.shape))
    allowed = min(2.0**-22 * math.pi * N**2, math.tau / alphabet / 4)
    drift = math.tau * _misfit(turns, alphabet).max()
    if not _SINGLE_TOLERANCE < drift <= allowed:
        return _SINGLE_TOLERANCE
    request.warn(
        f"phases are up to {drift:.1g} radians from their roots, as when they are computed in "
        f"single precision. The exact roots are measured. {AS_THEY_ARE}"
    )
    return allowed


def _nearest_roots(
    table: RawTable, turns: np.ndarray, alphabet: int, tolerance: float
) -> np.ndarray:
    slack = math.asin(tolerance) / math.tau
    if 2 * slack * alphabet >= 1:
        raise InputError(
            f"the precision of the values (±{tolerance:.1g}) cannot tell neighbouring roots of "
            f"--alphabet {alphabet} apart: save more digits, or the exponents"
        )
    if (astray := _misfit(turns, alphabet) > slack).any():
        raise InputError(
            f"{table.first(astray)}, which is not within {tolerance:.1g} of a root of unity of "
            f"order {alphabet}: check --alphabet"
        )
    return np.rint(turns * alphabet).astype(np.int32) % alphabet


def _misfit(turns: np.ndarray | float, alphabet: np.ndarray | int) -> np.ndarray:
    """The distance, in turns, to the nearest root."""
    steps = np.multiply(turns, alphabet)
    return np.abs(steps - np.rint(steps)) / alphabet


def _determined_alphabet(turns: np.ndarray, tolerance: float, last_digit: float) -> int | None:
    turns = np.unique(np.abs(turns))
    slack = math.asin(tolerance) / math.tau
    # Any angle fits an alphabet beyond 1/(2·slack), so the search stays well below that.
    largest = min(MAX_FOUND_ALPHABET, int(1 / (4 * _MARGIN * slack)))
    alphabet = _first_fit(turns, slack, np.arange(1, largest + 1))
    if alphabet is None:
        return None
    misfit = float(_misfit(turns, alphabet).max())
    if math.tau * misfit > last_digit:
        # An unrelated angle lies as near a root of order a with the probability 2·misfit·a. Angles
        # that differ only by sign, or by quarter turns, are one piece of evidence, and 0 is none.
        steps = np.rint(turns * alphabet).astype(np.int64) * 4 % alphabet
        evidence = len(np.setdiff1d(np.minimum(steps, alphabet - steps), [0]))
        if alphabet > _MARGIN and alphabet * (2 * misfit * alphabet) ** evidence > _CHANCE:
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
