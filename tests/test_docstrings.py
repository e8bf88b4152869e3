"""`help()` is useful on all that users reach. tests/cli/test_docs.py runs the examples."""

import inspect
import re
import typing
from dataclasses import fields, is_dataclass
from functools import cached_property
from pathlib import Path

import pytest

import qcss_verify as qv


def classes_in(hint):
    """The package's classes in a type such as list[Result]."""
    if inspect.isclass(hint) and hint.__module__.startswith("qcss_verify"):
        return [hint]
    return [found for part in typing.get_args(hint) for found in classes_in(part)]


def public_objects():
    """By name: the public names, the types that they return or hold, and those types' methods."""
    found, waiting = {}, [getattr(qv, name) for name in qv.__all__ if name != "__version__"]
    while waiting:
        each = waiting.pop()
        if each.__qualname__ in found:
            continue
        found[each.__qualname__] = each
        if not inspect.isclass(each):
            waiting += classes_in(each.__annotations__.get("return"))
            continue
        if is_dataclass(each):
            waiting += [held for field in fields(each) for held in classes_in(field.type)]
        for name, member in vars(each).items():
            for wrapper, inner in ((property, "fget"), (cached_property, "func")):
                member = getattr(member, inner) if isinstance(member, wrapper) else member
            if not name.startswith("_") and inspect.isfunction(inspect.unwrap(member)):
                waiting.append(inspect.unwrap(member))
    return found


PUBLIC = public_objects()


def unexplained(each):
    """The parameters or fields that a docstring does not name, nor refer to another for."""
    prose = each.__doc__.partition(">>>")[0]
    if is_dataclass(each):
        names = {name for name in each.__annotations__ if not name.startswith("_")}
    elif inspect.isclass(each) and issubclass(each, Exception):
        names = set()
    else:
        parameters = inspect.signature(each).parameters.values()
        names = {p.name for p in parameters if p.kind is not p.VAR_KEYWORD} - {"self", "qcss"}
        names = {name for name in names if not name.startswith("_")}
    if each is not qv.measure and re.search(r"keywords[^.]*`measure`", prose):
        names -= set(inspect.signature(qv.measure).parameters)
    return sorted(names - set(re.findall(r"\w+", prose)))


def test_returned_types_and_methods_count_as_public():
    assert {"Witness", "Bin", "Candidate", "Summary", "QCSS.values", "QCSS.from_values"} <= {
        *PUBLIC
    }
    assert unexplained(qv.QCSS.block) == []

    def terse(users, limit):
        """Up to `limit` sets."""

    assert unexplained(terse) == ["users"]


@pytest.mark.parametrize("name", sorted(PUBLIC))
def test_a_docstring_explains_each_parameter_and_has_an_example(name):
    assert ">>> " in (PUBLIC[name].__doc__ or "")
    assert unexplained(PUBLIC[name]) == []


@pytest.mark.parametrize("name", sorted(n for n in PUBLIC if not inspect.isclass(PUBLIC[n])))
def test_a_docstring_says_what_is_returned_and_raised(name):
    each, text = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    owner, _, member = name.rpartition(".")
    is_attribute = owner and isinstance(vars(PUBLIC[owner])[member], property | cached_property)
    if each.__annotations__["return"] is not None and not is_attribute:
        assert text.startswith("Return ") or "\nReturns:\n" in text
    if not owner or "raise " in inspect.getsource(each):
        assert "\nRaises:\n    InputError: " in text


def test_the_python_reference_has_every_public_name_and_returned_type():
    page = (Path(__file__).parents[1] / "docs/api.md").read_text("utf-8")
    listed = re.findall(r"^::: .*\.(\w+)$", page, re.MULTILINE)
    assert sorted(listed) == sorted(name for name in PUBLIC if "." not in name)
