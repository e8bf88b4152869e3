"""Decide whether values are exponents, 0/1, ±1 or complex, and turn them into exponents."""

import numpy as np

from ...errors import InputError, shown
from .complex_entries import DOUBLE_TOLERANCE, exponents_of_roots
from .request import Request
from .table import RawTable


def to_exponents(table: RawTable, request: Request) -> tuple[np.ndarray, int]:
    """The exponents, in the shape of the table, and their alphabet."""
    alphabet = _stated_alphabet(table, request)
    values = table.values
    table.require_finite()
    if values.dtype.kind == "c":
        if table.are_exponents and alphabet is not None:
            raise InputError("the file calls its values exponents, but they are complex")
        return exponents_of_roots(table, alphabet, request)
    if values.dtype.kind == "f":
        values = _whole_numbers(table, request)
    if values.min() >= 0:
        return values, _alphabet_of_exponents(table, values, alphabet, request)
    if table.are_exponents and alphabet is not None:
        raise InputError(f"{table.first(values < 0)}, but exponents lie in 0..{alphabet - 1}")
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


def _whole_numbers(table: RawTable, request: Request) -> np.ndarray:
    whole = np.rint(table.values)
    if (whole != table.values).any():
        fractional = np.abs(whole - table.values) > DOUBLE_TOLERANCE
        if fractional.any():
            raise InputError(
                f"{table.first(fractional)}, which is neither a whole exponent nor on the unit "
                "circle"
            )
        request.assume(f"values within {DOUBLE_TOLERANCE:.1g} of a whole number are rounded to it")
    return whole


def _alphabet_of_exponents(
    table: RawTable, values: np.ndarray, alphabet: int | None, request: Request
) -> int:
    largest = int(values.max())
    if alphabet is None:
        if largest > 1:
            raise InputError(
                f"the values look like exponents, up to {shown(largest)}, and the file does not "
                f"give their alphabet: give --alphabet ({table.first(values > 1)})"
            )
        request.assume("values are 0/1, so binary: 0 stands for +1 and 1 for −1")
        return 2
    if largest >= alphabet:
        source = "--alphabet" if table.alphabet is None else "the declared alphabet"
        raise InputError(
            f"{table.first(values >= alphabet)}, but with {source} {alphabet} exponents lie in "
            f"0..{alphabet - 1}"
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
            f"unit circle, and {table.first(negative)}, while exponents start at 0"
        )
    if alphabet % 2:
        raise InputError(
            f"the values are ±1, but −1 is not a root of unity of order {alphabet}: "
            "check --alphabet"
        )
    request.assume(f"values are ±1: +1 is exponent 0 and −1 is exponent {alphabet // 2}")
    return negative * np.int32(alphabet // 2), alphabet
