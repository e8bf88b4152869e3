"""Arrange an array as M × K × N, following --transpose, --flock, --length and --select."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...algebra.entries import values_of
from ...algebra.integers import divisors
from ...bounds import welch_bound
from ...errors import InputError, TooLargeError
from ...scope import Scope
from .request import ReadRequest
from .table import RawTable

Unit = TypeVar("Unit")

_SHORTEST_CODE = 15
# Designed sets, such as Gold's and Weil's, have ratios under this, and random ones over it.
_DESIGNED_RATIO = 2.4
_FAR_BETTER = 1.3
_SAMPLED_CORRELATIONS = 2**20


def require_set_like(shape: tuple[int, ...]) -> None:
    if 0 in shape:
        raise InputError(f"the array is empty: its shape is {times(shape)}")
    if not 1 <= len(shape) <= 3:
        raise InputError(
            f"a set has the shape N, M × N or M × K × N, not {times(shape) or 'a single number'}"
        )


def table_of_chosen(
    build: Callable[[list[Unit]], RawTable],
    units: list[Unit],
    per_member: int,
    request: ReadRequest,
) -> RawTable:
    """Build the table of all rows or lists.

    If that fails, build it from those that --select keeps.
    """
    try:
        return build(units)
    except InputError as error:
        if not request.select or request.transpose or isinstance(error, TooLargeError):
            raise
        members = request.chosen_members(len(units) // per_member)
        table = build([units[m * per_member + k] for m in members for k in range(per_member)])
        rows_each = (request.flock or 1) if table.values.ndim == 2 else 1
        # With another number of rows, the wrong ones may have been selected, so the error stands.
        if len(table.values) != len(members) * rows_each:
            raise
    request.applied.add("select")
    table.rows_are_left_out = True
    return table


def paired(table: RawTable, request: ReadRequest) -> RawTable:
    """Read each two numbers in a row as the real and the imaginary part of one entry."""
    parts = np.atleast_1d(table.values)
    if parts.ndim == 2 and parts.shape[1] == 1:
        request.assume("the column of numbers is read as one row")
        parts, table = parts.T, replace(table, lines=None)
    if parts.dtype.kind == "c" or parts.shape[-1] % 2:
        raise InputError(
            f"--iq needs pairs of real numbers in each row, but the rows hold {parts.shape[-1]} "
            + ("complex numbers" if parts.dtype.kind == "c" else "numbers")
        )
    request.assume("each two numbers in a row are I and Q, the real and the imaginary part")
    values = parts[..., 0::2].astype(np.complex128)
    values.imag = parts[..., 1::2]
    if values.ndim > 2 and values.shape[-1] == 1:
        return replace(table, values=values[..., 0], lines=None)
    return replace(table, values=values)


def arrange(array: np.ndarray, table: RawTable, request: ReadRequest) -> np.ndarray:
    """Arrange an array as M × K × N, and keep the members that --select names."""
    if array.ndim == 3 and not _is_wrapped_matrix(array, table, request):
        members = _oriented_members(array, table, request)
    else:
        members = _grouped_rows(_sequences(array.reshape(-1, array.shape[-1]), request), request)
    M, K, N = members.shape
    if request.flock not in (None, K):
        raise InputError(f"--flock {request.flock} contradicts the file, where K = {K}")
    if "length" not in request.applied and request.length not in (None, N):
        raise InputError(f"--length {request.length} contradicts the file, where N = {N}")
    if request.select and "select" not in request.applied:
        members = members[request.chosen_members(M)]
    return members


def note_better_orientation(
    members: np.ndarray, alphabet: int | None, table: RawTable, request: ReadRequest
) -> None:
    """Warn if the matrix, read the other way, is a designed set and far nearer Welch's bound."""
    M, K, N = members.shape
    is_settled = table.shape_is_declared or request.flock or request.select
    if is_settled or K > 1 or M < 7 or N < 3 or any("--transpose" in w for w in request.warnings):
        return
    other = _sampled_ratio(members[:, 0].T, alphabet)
    if other < _DESIGNED_RATIO and _sampled_ratio(members[:, 0], alphabet) > _FAR_BETTER * other:
        lines, flag = ("rows", "leave out") if request.transpose else ("columns", "give")
        request.warn(
            f"the matrix looks transposed: its {lines} have a ratio to Welch's bound of about "
            f"{other:.1f}, and far more as it is read. If they are the sequences, "
            f"{flag} --transpose; if not, --flock 1 confirms the reading"
        )


def _sampled_ratio(rows: np.ndarray, alphabet: int | None) -> float:
    """Estimate ϑ_max over Welch's bound from the first sequences, by a plain FFT.

    It is infinite if two of them are alike.
    """
    N = rows.shape[1]
    sample = rows[: max(2, math.isqrt(_SAMPLED_CORRELATIONS // N))]
    values = (
        sample.astype(complex) if alphabet is None else values_of(sample.astype(np.int64), alphabet)
    )
    with np.errstate(all="ignore"):  # a row may be zero
        spectra = np.fft.fft(values / np.linalg.norm(values, axis=1, keepdims=True))
        magnitudes = np.abs(np.fft.ifft(spectra[:, None] * spectra.conj()))
    np.fill_diagonal(magnitudes[:, :, 0], 0)
    peak, bound = float(magnitudes.max()), welch_bound((len(rows), 1, N), Scope())
    return peak * N / bound if bound and peak < 0.99 else math.inf


def times(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape))


def _is_wrapped_matrix(array: np.ndarray, table: RawTable, request: ReadRequest) -> bool:
    """Tell whether --flock regroups the rows of a 3-D array that is one matrix, or has one row
    each.
    """
    M, K, _ = array.shape
    is_free = not (table.shape_is_declared or request.transpose)
    return is_free and request.flock not in (None, K) and 1 in (M, K)


def _oriented_members(array: np.ndarray, table: RawTable, request: ReadRequest) -> np.ndarray:
    shape = times(array.shape)
    if table.shape_is_declared:
        if request.transpose:
            raise InputError(f"--transpose contradicts the file, where M × K × N is {shape}")
        return array
    if table.may_be_pages and request.transpose:
        request.assume(f"the {shape} array is K × N × M: member m is A(:,:,m)")
        return np.moveaxis(array, 2, 0)
    if request.transpose:
        request.assume("each member is transposed: its columns are the sequences")
        return array.swapaxes(1, 2)
    request.assume(f"the {shape} entries are M × K × N: members, their rows, positions")
    M, K, N = array.shape
    if table.may_be_pages:
        request.warn("member m is taken to be A(m,:,:). If it is A(:,:,m), give --transpose")
    elif K > 2 * N and request.flock is None:
        request.warn(
            f"the members look transposed, with {K} rows of length {N}. If their columns are "
            "the sequences, give --transpose"
        )
    elif M == 1 < K and request.flock is None and not table.rows_are_left_out:
        request.warn(
            f"the one matrix is one member, which --flock {K} confirms. If its {K} rows are "
            "members, give --flock 1"
        )
    return array


def _sequences(matrix: np.ndarray, request: ReadRequest) -> np.ndarray:
    """Return the matrix with one sequence in each row."""
    rows = matrix.T if request.transpose else matrix
    count, width = rows.shape
    N = None if "length" in request.applied else request.length
    if N and 1 in rows.shape and rows.size > N and rows.size % N == 0 and width != N:
        request.assume(f"the {rows.size} entries are sequences of length {N}, end to end")
        return rows.reshape(-1, N)
    if count > width == 1 and not request.transpose and request.length != 1:
        request.assume("the column of values is one sequence (--length cuts it into several)")
        # Lengths of the form 2^n and 2^n − 1 are far more often one sequence than several.
        is_usual = count.bit_count() == 1 or (count + 1).bit_count() == 1
        lengths = [N for N in divisors(count)[:-1] if N >= _SHORTEST_CODE]
        if lengths and not is_usual and request.length is None:
            request.warn(
                f"the {count} values of the column are read as one sequence, which --length "
                f"{count} confirms. If they are several end to end, give their --length"
            )
        return rows.T
    return rows


def _grouped_rows(rows: np.ndarray, request: ReadRequest) -> np.ndarray:
    line = "column" if request.transpose else "row"
    count, N = rows.shape
    K = request.flock or 1
    if count % K:
        raise InputError(f"--flock {K} does not divide the {count} {line}s into whole members")
    if K > 1:
        request.assume(f"each {line} is a sequence, and every {K} in turn are a member")
    elif request.flock:
        request.assume(f"each {line} is a sequence and a member (K = 1)")
    elif count > 1:
        request.assume(f"each {line} is a sequence and a member (K = 1; --flock groups them)")
    if not (request.transpose or request.flock or request.length):
        # A Gold set has N + 2 members.
        if count > N + 2:
            request.warn(
                f"the matrix looks transposed, with {count} sequences of length {N}. If its "
                "columns are the sequences, give --transpose; if not, --flock confirms the rows"
                + (". If they are I and Q, give --iq" if N == 2 else "")
            )
        elif count == N > 1:
            request.assume("the matrix is square: if its columns are meant, give --transpose")
    return rows.reshape(-1, K, N)
