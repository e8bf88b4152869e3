"""Calls a builder, and checks what it returns against its family's formulas and earlier calls."""

import dis
import hashlib
import inspect
import os
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import prod
from numbers import Integral
from pathlib import PurePath

import numpy as np

from .. import limits
from ..algebra.entries import whole_array
from ..errors import InputError, TooLargeError
from ..members import (
    BuiltMembers,
    Exponents,
    Indices,
    InputChanges,
    Members,
    StoredMembers,
    chunks,
)
from ..qcss import QCSS, members_of, qcss_of
from .family import Family
from .parameters.sizes import Shape, Values
from .parameters.spelling import assignments
from .sequences import Sequences, interleaved

_SIGNALLED = 128  # a sweep that is stopped by a signal exits with this plus the signal's number
# The engine asks for members from several threads, which a user's code need not be ready for.
_one_at_a_time = threading.RLock()


def _unlock() -> None:
    """Give a forked child a free lock, since the thread that held it is not copied."""
    global _one_at_a_time
    _one_at_a_time = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_unlock)


def built_set(family: Family, v: Values, shape: Shape, alphabet: int, read_all: bool) -> QCSS:
    """Build the set at these values, to which the formulas give this shape and alphabet.

    With `read_all`, a user's set gets its fingerprint, for which every member is built once.
    """
    is_whole = "members" not in family.arguments
    if not family.is_own:
        call = _Call(family, v, shape, alphabet)
        return qcss_of(
            call.members()
            if is_whole
            else BuiltMembers(shape, alphabet, lambda some: _whole(call.members(some)))
        )
    require_builder_fits(family, shape, 8 * limits.MAX_RESIDENT_ENTRIES)
    builder, M = _RepeatedBuilder(family, v, shape, alphabet), shape[0]
    members: Members
    if is_whole:
        builder.entries(None)  # This first call is only compared with the second.
        members = StoredMembers(builder.entries(None), alphabet)
    else:
        members = BuiltMembers(shape, alphabet, builder.entries)
        for some in ([M - 1, 0], [M - 1], [0]):
            builder.entries(np.array(some))
        for part in chunks(M if read_all else 0, prod(shape[1:])):
            builder.entries(np.arange(*part.indices(M)))
    members.changes = builder.changes
    members.fingerprint = builder.fingerprint() if read_all else None
    return qcss_of(members)


class _RepeatedBuilder:
    """A user's builder, which must give the same entries each time that it gives a member.

    Every reduction, proof, plot and certificate relies on that. So each member's hash is kept.
    """

    def __init__(self, family: Family, v: Values, shape: Shape, alphabet: int) -> None:
        self.changes = InputChanges()
        self._family, self._case = family, (v, shape, alphabet)
        self._doing = f"{family.location}: {_call_text(family, v)}"
        self._hashes = np.zeros(shape[0], np.uint64)  # 0 stands for a member not yet seen

    def entries(self, indices: Indices | None) -> Exponents:
        """Return these members, or all."""
        host, numbers = (
            self._family.host,
            np.arange(len(self._hashes)) if indices is None else indices,
        )
        if host and not host.is_trial:
            question = ("build", host.name, *self._case, indices)
            entries, self.changes = host.process.ask(self._doing, host.watch, *question)
        else:
            if host and not self._hashes[numbers].all():
                host.process.ask(self._doing, host.watch, "try_out", *self._case, indices)
            entries, self.changes = builders_entries(self._family, *self._case, indices)
        digests = b"".join(hashlib.sha256(member).digest()[:8] for member in entries)
        hashes, before = np.frombuffer(digests, np.uint64) | np.uint64(1), self._hashes[numbers]
        if (differs := (before != 0) & (before != hashes)).any():
            rule = "must depend only on its number in `members`, and on the parameters"
            raise InputError(
                f"{self._doing} returned different entries for member {numbers[differs][0]} when "
                "it was called again. A member "
                + ("must depend only on the parameters" if indices is None else rule)
                + ". If it draws random numbers, seed the generator inside the builder"
            )
        self._hashes[numbers] = hashes
        return entries

    def fingerprint(self) -> str:
        assert self._hashes.all()
        return hashlib.sha256(self._hashes.tobytes()).hexdigest()[:32]


def builders_entries(
    family: Family, v: Values, shape: Shape, alphabet: int, indices: Indices | None
) -> tuple[Exponents, InputChanges]:
    """Call a user's builder in this process, for these members or for all."""
    members = _Call(family, v, shape, alphabet).members(indices)
    return _whole(members), members.changes


def _whole(members: Members) -> Exponents:
    if members.resident is not None:
        return np.ascontiguousarray(members.resident)
    return members.take(np.arange(members.shape[0]))


def require_builder_fits(family: Family, shape: Shape, memory: int) -> None:
    """Refuse to call a user's builder whose whole array of int64 would not fit in this memory."""
    if family.is_own and "members" not in family.arguments and 8 * prod(shape) > memory:
        raise TooLargeError(
            f"too large: the builder would return {8 * prod(shape) / 2**30:.1f} GiB at once. Let "
            "it take `members` and return only those, or allow more with --memory (up to 16GiB)"
        )


@contextmanager
def _folder_kept() -> Iterator[None]:
    """Return to the working folder after the block, so that the caller's paths keep their sense."""
    folder = os.getcwd()
    try:
        yield
    finally:
        with suppress(OSError):
            os.chdir(folder)


@contextmanager
def users_code(file: str, doing: str) -> Iterator[None]:
    """Run a user's code, and turn an exception into an InputError that names its line in
    this file.
    """
    try:
        yield
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        if (
            isinstance(error, SystemExit)
            and isinstance(error.code, int)
            and error.code > _SIGNALLED
        ):
            raise
        if isinstance(error, InputError) and str(error).startswith(PurePath(file).name):
            raise  # the decorator has named the line
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == file]
        cause = str(error)
        if isinstance(error, SyntaxError) and error.filename == file:
            lines, cause = [error.lineno], error.msg
        place = PurePath(file).name + (f", line {lines[-1]}" if lines else "")
        raise InputError(f"{place}: {doing} raised {type(error).__name__}: {cause}") from error


def _call_text(family: Family, v: Values) -> str:
    arguments = {name: v[name] for name in family.arguments if name != "members"}
    return f"{family.name} at {assignments(arguments)}"


class _Call:
    """A family's builder at the values of one case."""

    def __init__(self, family: Family, v: Values, shape: Shape, alphabet: int) -> None:
        assert family.builder is not None, "a store holds no code"
        self._family, self._builder = family, family.builder
        self._shape, self._alphabet = shape, alphabet
        self._arguments = {name: v[name] for name in family.arguments if name != "members"}
        self._text = _call_text(family, v)
        self._code = getattr(inspect.unwrap(family.builder), "__code__", None)

    def members(self, indices: Indices | None = None) -> Members:
        """Call the builder for these members, or for all, and check what it returns."""
        some = {} if indices is None else {"members": indices.astype(np.int64)}  # a copy
        if self._family.is_own:
            file = self._code.co_filename if self._code else ""
            with _one_at_a_time, _folder_kept(), users_code(file, self._text):
                returned = self._builder(**self._arguments, **some)
        else:
            returned = self._builder(**self._arguments, **some)
        shape = self._shape if indices is None else (len(indices), *self._shape[1:])
        if isinstance(returned, Sequences):
            returned = interleaved(returned)
        if isinstance(returned, QCSS):
            return self._of_set(members_of(returned), shape)
        return self._of_array(returned, shape)

    def _of_set(self, members: Members, shape: Shape) -> Members:
        self._require_shape(members.shape, shape)
        if members.alphabet == self._alphabet:
            return members
        if not members.alphabet or self._alphabet % members.alphabet:
            found = f"the alphabet {members.alphabet}" if members.alphabet else "no alphabet"
            raise self.fault(
                f"returned a set with {found}, but {self._family.alphabet.text} is {self._alphabet}"
            )
        step = self._alphabet // members.alphabet  # the same entries, in finer letters
        finer = BuiltMembers(shape, self._alphabet, lambda some: members.take(some) * step)
        finer.changes = members.changes
        return finer

    def _of_array(self, returned: object, shape: Shape) -> Members:
        if returned is None:
            raise self.fault("returned None, and not the exponents")
        try:
            array = whole_array(returned, "exponents that")  # type: ignore[arg-type]
        except InputError as error:
            raise self.fault(f"returned {error}") from None
        is_plain = array.ndim == 2 and shape[1] == 1
        self._require_shape((len(array), 1, array.shape[1]) if is_plain else array.shape, shape)
        members = StoredMembers(self._reduced(array).reshape(shape), self._alphabet)
        # A galois array has a narrow type too, but its sums are the field's, and do not wrap.
        is_in_field = getattr(type(returned), "order", None) == self._alphabet
        if array.dtype.kind in "iu" and array.itemsize < 8 and not is_in_field:
            members.changes = InputChanges(narrow_type=array.dtype.name)
        return members

    def _reduced(self, array: np.ndarray) -> Exponents:
        if array.dtype == object and all(isinstance(entry, Integral) for entry in array.flat):
            return (array % self._alphabet).astype(np.int32, order="C")
        if array.dtype.kind not in "biu":
            advice = {
                "f": " Note that / gives floats, and // integers.",
                "c": " For the entries themselves, return QCSS.from_values(entries).",
            }.get(array.dtype.kind, "")
            what = "floats" if array.dtype.kind == "f" else "values"
            raise self.fault(
                f"returned {what} of type {array.dtype}, but exponents are integers.{advice}"
            )
        modulus = (np.uint64 if array.dtype.kind == "u" else np.int64)(self._alphabet)
        return np.remainder(array, modulus, out=np.empty(array.shape, np.int32), casting="unsafe")

    def _require_shape(self, found: tuple[int, ...], wanted: Shape) -> None:
        if found != wanted:
            some = f" for {wanted[0]} of its members" if "members" in self._family.arguments else ""
            raise self.fault(
                f"returned the shape {found}, but {self._family.shape_text} asks for {wanted}{some}"
            )

    def fault(self, what: str) -> InputError:
        """Make an error that points at the builder's `return`, or at its last one if it has
        several.
        """
        place = self._family.title
        if self._code is not None:
            steps = dis.get_instructions(self._code)
            lines = [
                each.positions.lineno
                for each in steps
                if each.positions and "RETURN" in each.opname
            ]
            last = max(filter(None, lines), default=self._code.co_firstlineno)
            place = f"{PurePath(self._code.co_filename).name}, line {last}"
        return InputError(f"{place}: {self._text} {what}")
