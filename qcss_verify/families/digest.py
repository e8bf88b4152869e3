"""A digest of a user's builder, by which a store tells whether it has been edited.

It is taken from the compiled code and the live values, and not from the text of a file. A file may
have changed since it was loaded, and a notebook has none.
"""

import dis
import hashlib
import importlib.util
import inspect
import logging
import os
import pickle
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from .declaring import ATTRIBUTE, declared_by
from .family import Family
from .users_files import is_users

# Code that uses one of these can reach any global, without naming it.
_REFLECTION = {"globals", "eval", "exec", "vars"}

_log = logging.getLogger(__name__)


def digest_of(family: Family) -> tuple[str, dict[str, ModuleType]]:
    """Hash a family's formulas and builder.

    Return that, and the user's modules that the builder uses.
    """
    reader, digest = _Reader(), hashlib.sha256()
    for part in reader.parts([_formulas(family), family.builder]):
        digest.update(len(part).to_bytes(8) + part)
    return digest.hexdigest()[:12], reader.modules


def namespaces_of(family: Family) -> dict[str, dict[str, Any]]:
    """Return the globals of the user's code that a builder reaches, by the name of the module."""
    reader = _Reader()
    for _ in reader.parts(family.builder):
        pass
    return reader.namespaces


def _formulas(family: Family) -> str:
    claim = family.claim, family.equality, family.kinds, family.zone, family.doppler
    return repr((family.shape, family.alphabet, family.where, claim))


class _Reader:
    """Reads a value and all that it reaches. A library's functions and classes count by name."""

    def __init__(self) -> None:
        self.modules: dict[str, ModuleType] = {}
        self.namespaces: dict[str, dict[str, Any]] = {}
        self._seen: dict[int, tuple[int, object]] = {}  # the values are kept, so that no id recurs

    def parts(self, value: Any) -> Iterator[bytes]:
        if type(value) in (str, bytes, int, bool, float, complex, range, type(None)):
            yield (hex(value) if type(value) is int else ascii(value)).encode()
        elif type(value) in (set, frozenset):  # whose order differs from run to run
            yield from sorted(b" ".join(self.parts(each)) for each in value)
        elif id(value) in self._seen and type(value) is not tuple:
            yield f"again {self._seen[id(value)][0]}".encode()
        else:
            if type(value) is not tuple:  # whether equal tuples are one object is chance
                self._seen[id(value)] = len(self._seen), value
            contents = self._contents(value)
            yield f"{type(value).__name__} of {len(contents)}".encode()
            for each in contents:
                yield from self.parts(each)

    def _contents(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple):
            return list(value)
        if type(value) in (dict, type(type.__dict__)):
            return list(value.items())
        if isinstance(value, CodeType):
            names = value.co_names, value.co_varnames
            return [value.co_code, value.co_exceptiontable, names, value.co_consts]
        if isinstance(value, FunctionType) and self._has_users_globals(value.__globals__):
            return self._of_function(value)
        if isinstance(value, ModuleType):
            if not self._has_users_globals(vars(value)):
                return [value.__name__]
            self.modules[value.__name__] = value
            return _public(vars(value))
        if isinstance(value, type):
            module = sys.modules.get(value.__module__)
            is_typed_in = module is None or value.__module__ == "__main__"
            if is_typed_in or self._has_users_globals(vars(module)):
                return [value.__bases__, *_public(vars(value))]
        if isinstance(value, np.ndarray) and value.dtype != object:
            entries = hashlib.sha256(value.tobytes()).digest()
            return [type(value), str(value.dtype), value.shape, entries]
        return _of_library_object(value)

    def _of_function(self, function: FunctionType) -> list[Any]:
        known, codes = function.__globals__, list(_nested(function.__code__))
        names = dict.fromkeys(name for code in codes for name in code.co_names)
        used = [(name, known[name]) for name in names if name in known]
        if names.keys() & _REFLECTION:
            used = _public(known)
        cells = [cell.cell_contents for cell in function.__closure__ or () if cell != CellType()]
        attributes = [each for each in vars(function).items() if each[0] != ATTRIBUTE]
        imported = [module for code in codes for module in _users_imports(code, known)]
        defaults = function.__defaults__, function.__kwdefaults__
        return [function.__code__, defaults, cells, used, attributes, imported]

    def _has_users_globals(self, namespace: Mapping[str, Any]) -> bool:
        name = namespace.get("__name__")
        if not is_users(name, namespace.get("__file__")):
            return False
        self.namespaces.setdefault(str(name), {}).update(namespace)
        if name not in ("__main__", "__mp_main__") and name in sys.modules:
            self.modules[name] = sys.modules[name]
        return True


def _of_library_object(value: Any) -> list[Any]:
    """Return what a wrapper wraps, or else what the object would be pickled as."""
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, cached_property):
        return [value.func]
    if isinstance(value, np.vectorize):
        return [value.pyfunc, value.otypes, value.signature]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if callable(value) and "__wrapped__" in getattr(value, "__dict__", ()):
        family = declared_by(value)
        return [value.__wrapped__, getattr(value, "registry", None), family and _formulas(family)]
    with suppress(Exception):
        if isinstance(value, type):  # a field of galois is pickled with its polynomial
            return [value.__module__, value.__qualname__, pickle.dumps(value, protocol=4)]
    if isinstance(value, type | FunctionType | np.ufunc):
        return [getattr(value, "__module__", None), value.__name__]
    with suppress(Exception):
        reduced = value.__reduce_ex__(4)
        return [list(each) if isinstance(each, Iterator) else each for each in reduced]
    if inspect.isgetsetdescriptor(value):  # such as __dict__, which Python 3.15 cannot pickle
        return [value.__name__]
    _log.warning(
        "The builder uses a %s, of which it cannot be told whether it has changed. So a sweep "
        "will measure its cases again.",
        type(value).__name__,
    )
    return [os.urandom(8)]


def _public(namespace: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """List a namespace without what Python itself keeps in it, such as the name of a
    module's file.
    """
    return [
        (name, value)
        for name, value in list(namespace.items())
        if isinstance(value, FunctionType) or not name.startswith(("__", "_abc_"))
    ]


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _users_imports(code: CodeType, known: dict[str, Any]) -> Iterator[ModuleType]:
    """Import and yield the user's modules that this code imports when it runs."""
    steps = [each for each in dis.get_instructions(code) if each.opname != "EXTENDED_ARG"]
    for level, names, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            with suppress(Exception):  # the builder will meet the error itself, and name its line
                top = step.argval.partition(".")[0]
                spec = None if level.argval else importlib.util.find_spec(top)
                if level.argval or (spec and is_users(top, spec.origin)):
                    yield __import__(step.argval, known, None, names.argval, level.argval)
