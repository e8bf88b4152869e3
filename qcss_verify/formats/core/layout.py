"""Arrange an array as M × K × N, following --transpose, --flock, --length and --select."""

import numpy as np

from ...errors import InputError
from .request import Request
from .table import RawTable


def require_set_like(shape: tuple[int, ...]) -> None:
    if 0 in shape:
        raise InputError(f"the array is empty: its shape is {times(shape)}")
    if not 1 <= len(shape) <= 3:
        raise InputError(
            f"a set has the shape N, M × N or M × K × N, not {times(shape) or 'a single number'}"
        )


def arrange(array: np.ndarray, table: RawTable, request: Request) -> np.ndarray:
    if array.ndim == 3:
        members = _oriented_members(array, table, request)
    else:
        members = _grouped_rows(np.atleast_2d(array), request)
    M, K, N = members.shape
    if request.flock not in (None, K):
        raise InputError(f"--flock {request.flock} contradicts the file, where K = {K}")
    if "length" not in request.applied and request.length not in (None, N):
        raise InputError(
            f"--length {request.length} contradicts the file, where N = {N}. "
            "Only hex and raw int8 need --length"
        )
    if request.selection and "select" not in request.applied:
        members = members[request.selection.indices(M)]
        request.assume(f"--select keeps {len(members)} of {M} members, renumbered from 0")
    return members


def times(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape))


def _oriented_members(array: np.ndarray, table: RawTable, request: Request) -> np.ndarray:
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
    _, K, N = array.shape
    if table.may_be_pages:
        request.warn("member m is taken to be A(m,:,:). If it is A(:,:,m), give --transpose")
    elif K > 2 * N and request.flock is None:
        request.warn(
            f"the members look transposed, with {K} rows of length {N}. If their columns are "
            "the sequences, give --transpose"
        )
    return array


def _grouped_rows(rows: np.ndarray, request: Request) -> np.ndarray:
    line = "column" if request.transpose else "row"
    if request.transpose:
        rows = rows.T
    count, N = rows.shape
    K = request.flock or 1
    if count % K:
        raise InputError(f"--flock {K} does not divide the {count} {line}s into whole members")
    if K > 1:
        request.assume(f"each {line} is a sequence, and every {K} in turn are a member")
    elif request.flock or count == 1:
        request.assume(f"each {line} is a sequence and a member (K = 1)")
    else:
        request.assume(f"each {line} is a sequence and a member (K = 1; --flock groups them)")
    if not (request.transpose or request.flock or request.length):
        # A Gold set has N + 2 members.
        if count > N + 2 or count > N == 1:
            request.warn(
                f"the matrix looks transposed, with {count} sequences of length {N}. If its "
                "columns are the sequences, give --transpose; if not, --flock confirms the rows"
            )
        elif count == N > 1:
            request.assume("the matrix is square: if its columns are meant, give --transpose")
    return rows.reshape(-1, K, N)
