"""Decide what the numbers of a table mean, and turn them into exponents or plain values."""

import numpy as np

from ...errors import InputError, shown
from .complex_entries import (
    AS_THEY_ARE,
    DOUBLE_TOLERANCE,
    exponents_of_angles,
    exponents_of_roots,
    note_moved,
    note_scale,
)
from .request import Request
from .table import RawTable


def to_entries(table: RawTable, request: Request) -> tuple[np.ndarray, int | None]:
    """Exponents in the table's shape and their alphabet, or else plain values and None."""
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


def _stated_alphabet(table: RawTable, request: Request) -> int | None:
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
    """The c other than 1 for which the values are c and −c, if there is one."""
    low, high = float(values.min()), float(values.max())
    slack = DOUBLE_TOLERANCE * high
    if high <= 0 or abs(low + high) > slack or abs(high - 1) <= slack:
        return None
    return high if np.abs(values.astype(np.float64)).min() >= high - slack else None


def _whole_numbers(table: RawTable, request: Request) -> np.ndarray:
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
    table: RawTable, alphabet: int | None, request: Request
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
    table: RawTable, values: np.ndarray, alphabet: int | None, request: Request
) -> int:
    largest = int(values.max())
    if alphabet is None:
        if largest > 1:
            raise InputError(
                f"{table.first(values > 1)}, and the file does not say what such numbers mean. "
                "If they pack bits, give --notation octal, decimal or hex with --length, or "
                "--notation runs for run lengths. For phases give --notation degrees. Only if "
                f"each is an exponent (the largest is {shown(largest)}), give --alphabet"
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
            f"0..{alphabet - 1}. If it is an exponent all the same, --notation exponents reduces it"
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
    table: RawTable, values: np.ndarray, alphabet: int, request: Request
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
