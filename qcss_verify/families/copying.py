"""Copies a user's family as code, for another process or machine that may not have its file."""

import functools
import io
import pickle
import sys
from collections.abc import Callable
from dataclasses import replace
from types import ModuleType
from typing import Any

import cloudpickle

from ..errors import InputError
from .digest import namespaces_of
from .family import Family
from .users_files import is_users

_CACHED_FUNCTION = type(functools.cache(abs))


class _Pickler(cloudpickle.Pickler):
    """Also copies a user's function under `functools.cache`, which would be pickled by name."""

    def reducer_override(self, value: Any) -> Any:
        if type(value) is _CACHED_FUNCTION:
            file = getattr(sys.modules.get(value.__module__), "__file__", None)
            if is_users(value.__module__, file):
                return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    return functools.lru_cache(**parameters)(function)


def pickled(family: Family) -> bytes:
    """Copy a family, with the functions, values and modules of the user's that it reaches."""
    names = namespaces_of(family).keys() & sys.modules.keys() - {"__main__"}
    modules = [sys.modules[each] for each in names - cloudpickle.list_registry_pickle_by_value()]
    buffer = io.BytesIO()
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        _Pickler(buffer).dump(replace(family, host=None))
    except Exception as error:
        raise InputError(f"{family.title} cannot be copied to another process: {error}") from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return buffer.getvalue()


def unpickled(code: bytes) -> Family:
    """Load a copy. Its modules are put where an import, or a pool's pickle, looks for them."""
    family: Family = pickle.loads(code)
    sys.modules.update(family.modules)
    for name, namespace in namespaces_of(family).items():
        module = sys.modules.setdefault(name, ModuleType(name))
        vars(module).update(namespace)
    return family
