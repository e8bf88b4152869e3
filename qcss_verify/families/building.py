"""Calls a builder, and checks what it returns against its family's formulas."""

import dis
import inspect
import sys
import threading
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from math import prod
from numbers import Integral
from pathlib import PurePath
from types import ModuleType

import numpy as np

from .. import limits
from ..algebra.entries import whole_array
from ..errors import InputError, TooLargeError
from ..members import BuiltMembers, Exponents, Indices, InputChanges, Members, StoredMembers
from ..qcss import QCSS, members_of, qcss_of
from .family import Family
from .parameters.sizes import Shape, Values
from .parameters.spelling import assignments
from .sequences import Sequences, interleaved

# The engine asks for members from several threads, which a user's code need not be ready for.
_one_at_a_time = threading.RLock()
_SIGNALLED = 128  # a sweep that is stopped by a signal exits with this plus the signal's number


def built_set(family: Family, v: Values, shape: Shape, alphabet: int) -> QCSS:
    """Build the set at these values, to which the formulas give this shape and alphabet."""
    call = _Call(family, v, shape, alphabet)
    if "members" not in family.arguments:
        require_builder_fits(family, shape, 8 * limits.MAX_RESIDENT_ENTRIES)
        return qcss_of(call.members())
    members = BuiltMembers(shape, alphabet, lambda some: call.members(some).take(_all(len(some))))
    if family.is_own:
        # Every reduction and proof relies on getting the same member each time that it asks.
        last, first = np.array([shape[0] - 1]), np.array([0])
        together, apart = (
            call.members(np.concatenate([last, first])),
            map(members.take, (last, first)),
        )
        if not np.array_equal(together.take(_all(2)), np.concatenate([*apart])):
            raise call.fault(
                "returned different entries for one member when it was asked twice. Each row of "
                "the result must depend only on its number in `members`"
            )
        members.changes = together.changes
    return qcss_of(members)


def require_builder_fits(family: Family, shape: Shape, memory: int) -> None:
    """Refuse to call a user's builder whose whole array of int64 would not fit in this memory."""
    if family.is_own and "members" not in family.arguments and 8 * prod(shape) > memory:
        raise TooLargeError(
            f"too large: the builder would return {8 * prod(shape) / 2**30:.1f} GiB at once. Let "
            "it take `members` and return only those, or allow more with --memory (up to 16GiB)"
        )


@contextmanager
def _importable(modules: Mapping[str, ModuleType]) -> Iterator[None]:
    """Let an import within a builder find the very modules that its digest was taken from."""
    before = {name: sys.modules[name] for name in modules if name in sys.modules}
    sys.modules.update(modules)
    try:
        yield
    finally:
        for name in modules:
            sys.modules.pop(name, None)
        sys.modules.update(before)


@contextmanager
def users_code(
    file: str, doing: str, modules: Mapping[str, ModuleType] | None = None
) -> Iterator[None]:
    """Run a user's code, and turn an exception into an InputError that names its line in
    this file.
    """
    try:
        # Standard output may hold JSON.
        with _one_at_a_time, _importable(modules or {}), redirect_stdout(sys.stderr):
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


def _all(count: int) -> Indices:
    return np.arange(count)


class _Call:
    """A family's builder at the values of one case."""

    def __init__(self, family: Family, v: Values, shape: Shape, alphabet: int) -> None:
        assert family.builder is not None, "a store holds no code"
        self._family, self._builder = family, family.builder
        self._shape, self._alphabet = shape, alphabet
        self._arguments = {name: v[name] for name in family.arguments if name != "members"}
        self._code = getattr(inspect.unwrap(family.builder), "__code__", None)

    def members(self, indices: Indices | None = None) -> Members:
        """Call the builder for these members, or for all, and check what it returns."""
        some = {} if indices is None else {"members": indices.astype(np.int64)}  # a copy
        if self._family.is_own:
            file = self._code.co_filename if self._code else ""
            with users_code(file, self._text(), self._family.modules):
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
        return InputError(f"{place}: {self._text()} {what}")

    def _text(self) -> str:
        return f"{self._family.name} at {assignments(self._arguments)}"
