"""What the numbers in a file mean: exponents, signs, angles, roots of unity or plain values."""

import math
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from ... import limits
from ...algebra.entries import values_of, whole_array
from ...errors import InputError, excerpt
from ...members import ValueMembers
from ...qcss import QCSS, qcss_of, with_changes
from .layout import require_set_like
from .request import ReadRequest
from .table import RawTable

# --- Rounded complex values or angles as roots of unity: the tolerance, alphabet and exponents.

# Half of a double's digits: exp(iπ·u·n²/N) is usually computed without reducing its argument.
DOUBLE_TOLERANCE = 2.0**-26
_SINGLE_TOLERANCE = 2.0**-17
MAX_FOUND_ALPHABET = 2**20
# An alphabet counts as determined if no unrelated one up to this many times larger fits too.
_MARGIN = 16
# An imprecise fit to roots of unity is accepted only if its probability by chance is under this.
_CHANCE = 1e-6
AS_THEY_ARE = "To measure the values as they are, give --notation values"


def exponents_of_roots(
    table: RawTable, alphabet: int | None, request: ReadRequest, *, may_be_scaled: bool = False
) -> tuple[np.ndarray, int]:
    """Take complex values for rounded roots of unity, and return their exponents and alphabet."""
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
    table: RawTable, alphabet: int | None, request: ReadRequest
) -> tuple[np.ndarray, int | None]:
    """Return the exponents and the alphabet of angles.

    Angles that fit no alphabet give exp(iφ) and None.
    """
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


def note_moved(errors: np.ndarray, last_digit: float, request: ReadRequest) -> None:
    """Record the most by which rounding moved an entry, if that is more than its last digit."""
    if (moved := float(np.abs(errors).max())) > last_digit:
        request.moved = max(request.moved, moved)


def note_scale(scale: float, request: ReadRequest) -> None:
    request.scale = scale
    request.assume(
        f"every value has the modulus {scale:.6g}, which is divided out: the correlations of the "
        f"file's own values are {scale * scale:.6g} times those shown"
    )


def _tolerance(values: np.ndarray, decimals: int | None, scale: float) -> float:
    """Return how far the rounding in the file can have moved a value, as a share of `scale`."""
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
    """Guess whether the numbers were computed in single or double precision, and return its
    tolerance.
    """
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


def _with_drift(turns: np.ndarray, alphabet: int, request: ReadRequest) -> float:
    """Return the tolerance for singles whose phase was itself computed in single precision.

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
    """Return the distance, in turns, to the nearest root of this order."""
    steps = np.multiply(turns, alphabet)
    return np.abs(steps - np.rint(steps)) / alphabet


def _determined_alphabet(turns: np.ndarray, tolerance: float, last_digit: float) -> int | None:
    """Return the smallest alphabet that fits the angles, or None if their precision
    leaves it open.
    """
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
    """Return the first candidate alphabet that has a root within `slack` of every angle."""
    while candidates.size:
        misfits = _misfit(turns, candidates[0])
        worst = misfits.argmax()
        if misfits[worst] <= slack:
            return int(candidates[0])
        # The angle that refutes one candidate refutes most of the others.
        candidates = candidates[_misfit(turns[worst], candidates) <= slack]
    return None


# --- Decide what the numbers of a table mean, and turn them into exponents or plain values.


def to_entries(table: RawTable, request: ReadRequest) -> tuple[np.ndarray, int | None]:
    """Return the exponents in the table's shape with their alphabet, or else plain
    values and None.
    """
    table.require_finite()
    values, notation = table.values, request.notation
    is_declared = table.are_exponents and table.alphabet is not None
    if is_declared and (notation not in (None, "exponents") or values.dtype.kind == "c"):
        found = f"--notation is {notation}" if notation else "they are complex"
        raise InputError(f"the file calls its values exponents, but {found}")
    if notation == "values":
        request.assume("values are measured as they are, with no alphabet")
        if values.dtype.kind != "c" and values.min() == 0:
            request.warn("no value is negative, and 0 is measured as zero, not as an exponent")
        return values, None
    alphabet = _stated_alphabet(table, request)
    if values.dtype.kind == "c":
        if notation:
            raise InputError(f"--notation {notation} needs real numbers, but these are complex")
        return exponents_of_roots(table, alphabet, request, may_be_scaled=True)
    if notation in ("radians", "degrees", "turns"):
        return exponents_of_angles(table, alphabet, request)
    if notation == "exponents":
        return _reduced_exponents(table, alphabet, request)
    if not is_declared and (scale := _scale_of_signs(values)):
        note_scale(scale, request)
        note_moved(np.abs(values / scale) - 1, table.last_digit / min(scale, 1), request)
        return _exponents_of_signs(table, np.sign(values), alphabet or 2, request)
    values = _whole_numbers(table, request)
    if values.min() >= 0:
        return values, _alphabet_of_exponents(table, values, alphabet, request)
    if is_declared:
        raise InputError(
            f"{table.first(values < 0)}, but exponents lie in 0..{(alphabet or 1) - 1}. "
            "--notation exponents reduces them"
        )
    return _exponents_of_signs(table, values, alphabet or 2, request)


def _stated_alphabet(table: RawTable, request: ReadRequest) -> int | None:
    if table.alphabet is None:
        return request.alphabet
    if request.alphabet not in (None, table.alphabet):
        raise InputError(
            f"--alphabet {request.alphabet} contradicts the file, which declares the alphabet "
            f"{table.alphabet}"
        )
    if not table.are_exponents:
        request.assume(f"the file's alphabet, {table.alphabet}, belongs to this array")
    return table.alphabet


def _scale_of_signs(values: np.ndarray) -> float | None:
    """Return the c other than 1 for which the values are c and −c, if there is one."""
    low, high = float(values.min()), float(values.max())
    slack = DOUBLE_TOLERANCE * high
    if high <= 0 or abs(low + high) > slack or abs(high - 1) <= slack:
        return None
    return high if np.abs(values.astype(np.float64)).min() >= high - slack else None


def _whole_numbers(table: RawTable, request: ReadRequest) -> np.ndarray:
    if table.values.dtype.kind != "f":
        return table.values
    whole = np.rint(table.values)
    if (whole != table.values).any():
        fractional = np.abs(whole - table.values) > DOUBLE_TOLERANCE
        if not whole.any():
            fractional = table.values != 0
        if fractional.any():
            raise InputError(
                f"{table.first(fractional)}, which is neither a whole exponent nor on the unit "
                "circle. For phases give --notation radians, degrees or turns, and for I and Q "
                f"give --iq. {AS_THEY_ARE}"
            )
        if whole.min() == -1 and request.notation is None:  # entries, and not exponents
            note_moved(whole - table.values, table.last_digit, request)
        request.assume(f"values within {DOUBLE_TOLERANCE:.1g} of a whole number are rounded to it")
    return whole


def _reduced_exponents(
    table: RawTable, alphabet: int | None, request: ReadRequest
) -> tuple[np.ndarray, int]:
    if alphabet is None:
        raise InputError("--notation exponents needs --alphabet, the order of the root of unity")
    values = _whole_numbers(table, request)
    if values.dtype.kind == "f":
        inexact = np.abs(values) >= 2.0 ** (np.finfo(values.dtype).nmant + 1)
        if inexact.any():
            raise InputError(f"{table.first(inexact)}, which is too large to be held exactly")
    request.assume(f"values are exponents of exp(2πi/{alphabet}), reduced modulo {alphabet}")
    wide = values if values.dtype == np.uint64 else values.astype(np.int64)
    return wide % alphabet, alphabet


def _alphabet_of_exponents(
    table: RawTable, values: np.ndarray, alphabet: int | None, request: ReadRequest
) -> int:
    largest = int(values.max())
    if alphabet is None:
        if largest > 1:
            raise InputError(
                f"{table.first(values > 1)}, and the file does not say what such numbers mean. "
                f"If each is an exponent (the largest is {excerpt(largest)}), give --alphabet. "
                "If they pack bits, give --notation octal, decimal or hex with --length, or "
                "--notation runs for run lengths. For phases give --notation degrees"
            )
        doubt = "the members chosen hold only 0 and 1, but the others may have a larger alphabet"
        if table.source:
            raise InputError(f"{doubt}: give --alphabet, which is 2 for binary")
        if table.rows_are_left_out:
            request.warn(f"{doubt}: --alphabet 2 confirms that they are binary")
        request.assume("values are 0/1, so binary: 0 stands for +1 and 1 for −1")
        return 2
    if largest >= alphabet:
        source = "--alphabet" if table.alphabet is None else "the declared alphabet"
        raise InputError(
            f"{table.first(values >= alphabet)}, but with {source} {alphabet} exponents lie in "
            f"0..{alphabet - 1}. If it is a label in a table, leave it out with --columns. If it "
            "is an exponent, --notation exponents reduces it"
        )
    if table.alphabet is None or not table.are_exponents:
        request.assume(f"values are exponents of exp(2πi/{alphabet})")
        if alphabet > 2 and 2 * largest < alphabet and values.size >= 16:
            request.warn(
                f"the largest exponent is only {largest}, of a possible {alphabet - 1}: "
                "check --alphabet"
            )
    return alphabet


def _exponents_of_signs(
    table: RawTable, values: np.ndarray, alphabet: int, request: ReadRequest
) -> tuple[np.ndarray, int]:
    negative, other = values < 0, (values != 1) & (values != -1)
    if other.any():
        raise InputError(
            f"the values are neither ±1 nor exponents: {table.first(other)}, which is off the "
            f"unit circle, and {table.first(negative)}, while exponents start at 0. If they are "
            "exponents all the same, give --notation exponents with --alphabet, and for I and Q "
            f"give --iq. {AS_THEY_ARE}"
        )
    if alphabet % 2:
        raise InputError(
            f"the values are ±1, but −1 is not a root of unity of order {alphabet}: "
            "check --alphabet"
        )
    request.assume(f"values are ±1: +1 is exponent 0 and −1 is exponent {alphabet // 2}")
    return negative * np.int32(alphabet // 2), alphabet


# --- Sets whose entries are measured as they are, since they need not be roots of unity.

# Within these, no product or sum that the kernels form overflows or loses its leading digits.
_SMALLEST_PEAK, _LARGEST_PEAK = 2.0**-100, 2.0**100


def set_of_values(values: ArrayLike, as_they_are: bool = False) -> QCSS:
    """Make the set with these entries, of shape N, M × N or M × K × N.

    Roots of unity get their alphabet, as in a file. Any other entries stay plain values.
    """
    table = RawTable(_numbers(values))
    require_set_like(table.values.shape)
    table.require_finite()
    M, N = len(np.atleast_2d(table.values)), table.values.shape[-1]
    table.values = table.values.reshape(M, -1, N)
    limits.require_within_limits(*table.values.shape, 1)
    request = ReadRequest()
    if not as_they_are:
        with suppress(InputError):
            return with_changes(QCSS(*exponents_of_roots(table, None, request)), request.changes)
    # A list that mixes large whole numbers with floats has been rounded already.
    is_rounded = not isinstance(values, np.ndarray) and table.values.dtype.kind in "fc"
    return plain_set(table.values, is_rounded, request)


def plain_set(values: np.ndarray, is_rounded: bool, request: ReadRequest) -> QCSS:
    """Make a set without an alphabet from a copy of these finite M × K × N values.

    `is_rounded` says that they were floats when they came, but may have been whole numbers before.
    """
    M, K, N = values.shape
    limits.require_within_limits(M, K, N, 1)
    with np.errstate(over="ignore"):
        copy = np.array(values, np.complex128, order="C")
        peak = np.abs(copy).max()
    if not _SMALLEST_PEAK <= peak <= _LARGEST_PEAK:
        raise InputError(
            f"the largest magnitude of an entry is {peak:.3g}, and it must lie between 2^-100 "
            "and 2^100"
        )
    is_wider = values.dtype.kind in "fc" and np.finfo(values.dtype).nmant > np.finfo(float).nmant
    if is_wider:
        request.moved = float(np.abs(values - copy).max())
    elif peak >= 2**53 and (is_rounded or (values.dtype.kind in "iu" and _is_inexact(values))):
        request.moved = float(np.spacing(peak)) / (1 if values.dtype.kind == "c" else 2)
    return with_changes(qcss_of(ValueMembers(copy)), request.changes)


def _is_inexact(whole: np.ndarray) -> bool:
    """Tell whether a float would round one of these integers.

    Python compares an int with a float exactly, where NumPy would round the int first.
    """
    large = np.unique(whole[np.abs(whole.astype(np.float64)) >= 2**53]).tolist()
    return any(float(number) != number for number in large)


def _numbers(values: ArrayLike) -> np.ndarray:
    array = whole_array(values, "the values")
    if array.dtype.kind not in "iufc":
        raise InputError(f"the values must be real or complex numbers, not of type {array.dtype}")
    return array
