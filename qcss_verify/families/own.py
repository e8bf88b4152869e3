"""Users' own families: finding them in a file or a function, and what a store keeps of them."""

import ast
import inspect
import os
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from .building import users_code
from .declaring import DECLARED, declare, declared_by
from .digest import digest_of
from .family import Family
from .process import BuilderProcess, Host
from .users_files import file_hash

# mine.py:squares, or mine.py for all the families of that file.
ADDRESS = re.compile(r"(.+\.py|notebook(?=:))(?::(\w+))?")

_latest: dict[str, BuilderProcess] = {}  # by the path of the file that each has run


def families_at(address: str) -> list[Family]:
    """Run the file, and return the family that the address names, or else all that it has."""
    match = ADDRESS.fullmatch(address)
    assert match
    file, name = match.groups()
    if (known := DECLARED.get(address)) and not os.path.exists(file):
        return families_at(known) if isinstance(known, str) else [own_family(known)]
    if name is None and os.path.isfile(file) and not declares_family(file):
        raise InputError(
            f"{file} has no function with the decorator @qv.family(...), so it is not run"
        )
    path = os.path.abspath(file)
    process = _process_for(file)
    names = process.start()
    found = {key: record for key, record in names.items() if record}
    if name is not None and name not in found:
        cause = (
            f"{name} needs the decorator @qv.family(...)"
            if name in names
            else f"there is no {name}"
        )
        raise InputError(f"{file}: {cause}. Its families: {', '.join(found) or 'none'}")
    if not found:
        raise InputError(f"{file} has no function with the decorator @qv.family(...)")
    families = []
    for key in [name] if name else found:
        record = found[key]
        DECLARED[record["row"]] = f"{path}:{key}"
        home = file if record["file"] == path else record["file"]
        place = {"location": record["location"], "file": home, "host": Host(process, key)}
        families.append(replace(from_record(record), **place))
    return [*dict.fromkeys(families)]


def declares_family(file: str, seen: frozenset[str] = frozenset()) -> bool:
    """Tell, without running it, whether a file uses `qv.family` or imports from one that does."""
    try:
        source = Path(file).read_bytes()
        nodes = list(ast.walk(ast.parse(source)))
    except OSError:
        return False
    except (SyntaxError, ValueError, RecursionError):  # Running it will only name the error.
        return b"qcss_verify" in source
    modules = [each.name for node in nodes if isinstance(node, ast.Import) for each in node.names]
    modules += [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)]
    words = {getattr(node, field, None) for node in nodes for field in ("attr", "id", "name")}
    if "family" in words and "qcss_verify" in modules:
        return True
    stems = (os.path.join(os.path.dirname(file), *each.split(".")) for each in modules)
    beside = {each for stem in stems for each in (f"{stem}.py", f"{stem}/__init__.py")}
    return any(declares_family(each, seen | beside) for each in beside - seen)


def _process_for(file: str) -> BuilderProcess:
    """Return a process for the file: the last one, if nothing that it has read has changed."""
    try:
        source = Path(file).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    path = os.path.abspath(file)
    if (
        getattr(sys.modules.get("__mp_main__"), "__file__", None) == path
        and "qcss_verify.families.hosting" in sys.modules
    ):
        raise InputError(f"{file} runs itself. Put that call under if __name__ == '__main__'")
    new = BuilderProcess(f"{Path(file).name}: reading the file", "run_file", path, source)
    if last := _latest.get(path):
        if last.is_like(new) and all(file_hash(each) == last.files[each] for each in last.files):
            return last
        last.stop()
    _latest[path] = new
    return new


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
        origin = re.sub(rf"\b{re.escape(title)}\b", names[0], family.origin, count=1)
        family = replace(family, row=f"{home}:{names[0]}", name=name, origin=origin)
    DECLARED[family.row] = function
    with users_code(family.file or "", "reading the builder"):
        digest, modules = digest_of(family)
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
        "claim": family.claim and ("= " if equality is True else "") + family.claim.text,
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
