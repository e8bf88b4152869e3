"""Users' own families: finding them in a file or a function, and what a store keeps of them."""

import inspect
import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

from ..errors import InputError
from .building import users_code
from .declaring import DECLARED, declare, declared_by
from .digest import digest_of, is_users
from .family import Family

# mine.py:squares, or mine.py for all the families of that file.
ADDRESS = re.compile(r"(.+\.py|notebook(?=:))(?::(\w+))?")
_MODULE = "_qcss_verify_users_file"  # not "__main__", so that a script's own work is not run


def families_at(address: str) -> list[Family]:
    """Run the file, and return the family that the address names, or else all that it has."""
    match = ADDRESS.fullmatch(address)
    assert match
    file, name = match.groups()
    if address in DECLARED and not os.path.exists(file):
        return [own_family(DECLARED[address])]
    try:
        source = Path(file).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    with _importing_beside(file) as module:
        # Not by import, whose cached code would miss an edit within the same second.
        with users_code(file, "reading the file"):
            exec(compile(source, file, "exec", dont_inherit=True), vars(module))
        found = {key: value for key, value in vars(module).items() if declared_by(value)}
        if name is not None and name not in found:
            is_there = name in vars(module)
            cause = (
                f"{name} needs the decorator @qv.family(...)" if is_there else f"there is no {name}"
            )
            raise InputError(f"{file}: {cause}. Its families: {', '.join(found) or 'none'}")
        if not found:
            raise InputError(f"{file} has no function with the decorator @qv.family(...)")
        return [*dict.fromkeys(map(own_family, [found[name]] if name else found.values()))]


@contextmanager
def _importing_beside(file: str) -> Iterator[ModuleType]:
    """Yield a module in which to run the file.

    The modules beside it are read afresh, and are forgotten afterwards.

    Otherwise one helper.py would serve the files of every folder, and outlast its edits.
    """
    folder = os.path.dirname(os.path.abspath(file))

    def take_neighbours() -> dict[str, ModuleType]:
        def is_neighbour(name: str, module: ModuleType) -> bool:
            top, origin = os.path.join(folder, name.partition(".")[0]), vars(module).get("__file__")
            is_there = os.path.isfile(f"{top}.py") or os.path.isdir(top)
            return is_there and is_users(name, origin) and str(origin or ".py").endswith(".py")

        modules = [each for each in sys.modules.items() if type(each[1]) is ModuleType]
        return {name: sys.modules.pop(name) for name, each in modules if is_neighbour(name, each)}

    hidden, settings = take_neighbours(), (sys.path, sys.dont_write_bytecode)
    module = sys.modules[_MODULE] = ModuleType(_MODULE)
    module.__file__ = file
    sys.path, sys.dont_write_bytecode = [folder, *sys.path], True
    try:
        yield module
    finally:
        sys.path, sys.dont_write_bytecode = settings
        sys.modules.pop(_MODULE, None)
        take_neighbours()
        sys.modules.update(hidden)


def own_family(function: Callable[..., Any]) -> Family:
    """Return a function's family with its present digest.

    In a notebook, a function that the builder calls may have changed since the decorator ran.
    """
    family = declared_by(function)
    assert family is not None
    # After `cubic = make(3)`, the family goes by cubic, and not by the function inside `make`.
    home, _, title = str(family.row).rpartition(":")
    known = getattr(inspect.unwrap(function), "__globals__", {})
    names = [name for name, value in known.items() if value is function and name[0] != "_"]
    if names and title not in names:
        name = names[0] if family.name == title else family.name
        origin = family.origin.replace(title, names[0], 1)
        family = replace(family, row=f"{home}:{names[0]}", name=name, origin=origin)
    DECLARED[family.row] = function
    with users_code(family.file or "", "reading the builder"):
        digest, modules = digest_of(family)
    modules.pop(_MODULE, None)
    return replace(family, digest=digest, modules=modules)


def record_of(family: Family) -> dict[str, Any]:
    """Return what a store keeps of a family: text and numbers, from which `from_record` declares
    it.
    """
    equality = family.equality
    return {
        **{name: getattr(family, name) for name in ("row", "digest", "name", "definition")},
        **{name: getattr(family, name) for name in ("origin", "source", "example")},
        "parameters": family.declaration["parameters"],
        "shape": [each.text for each in family.shape],
        "alphabet": family.alphabet.text,
        "claim": ("= " if equality is True else "") + family.claim.text,
        "equality": None if isinstance(equality, bool) else equality.text,
        "where": family.declaration["where"],
        "kind": list(family.kinds),
        "zone": family.zone and family.zone.text,
        "doppler": family.doppler and family.doppler.text,
    }


def from_record(record: Mapping[str, Any]) -> Family:
    """Declare a stored family without its builder. Its formulas are parsed, and nothing is run."""
    texts = {name: str(record[name]) for name in ("row", "digest", "name", "definition", "origin")}
    names = ("source", "example", "parameters", "shape", "alphabet", "claim", "equality", "where")
    return declare(
        None, **texts, **{name: record[name] for name in (*names, "kind", "zone", "doppler")}
    )
