"""Imports go one way, as docs/architecture.md says, and classes and tests are named by rule."""

import ast
import re
import sys
import tomllib
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PATHS = {
    ".".join((*prefix, *path.relative_to(ROOT / folder).with_suffix("").parts)): path
    for folder, prefix in (("qcss_verify", ()), ("kernels", ("kernels",)))
    for path in (ROOT / folder).rglob("*.py")
    if path.stem != "__init__"
}
BASE = {
    "timings",
    "notebook",
    "version",
    "errors",
    "limits",
    "spans",
    "threads",
    "members",
    "qcss",
    "bounds",
    "scope",
    "algebra",
}
FORMULAS = {"formulas", "claim"}
MAY_IMPORT = {
    "kernels": set(),
    **dict.fromkeys(BASE, BASE),
    "formulas": BASE,
    "claim": BASE | FORMULAS,
    "families": BASE | FORMULAS,
    "lookup": BASE | FORMULAS | {"families"},
    "search": {"lookup"},
    "formats": BASE,
    "correlation": BASE | {"kernels"},  # no family and no claim
}
MAY_IMPORT["verification"] = BASE | FORMULAS | {"families", "correlation"}
MAY_IMPORT["sweeps"] = MAY_IMPORT["verification"] | {"verification", "kernels", "formats"}
MAY_IMPORT["designing"] = MAY_IMPORT["sweeps"] | {"sweeps", "lookup"}
MAY_IMPORT["certificates"] = MAY_IMPORT["verification"] | {"verification", "formats"}
MAY_IMPORT["reporting"] = MAY_IMPORT["sweeps"] | {"sweeps"}
MAY_IMPORT["guessing"] = MAY_IMPORT["reporting"] | {"reporting"}
MAY_IMPORT["api"] = MAY_IMPORT["guessing"] | {"guessing", "lookup", "designing"}
MAY_IMPORT["cli"] = MAY_IMPORT["api"] | {"api", "certificates"}
# Within a part, a sub-package imports only those before it.
SUB_PACKAGES = {
    "correlation": ["plan", "methods", "reductions", "passes"],
    "families": ["parameters", "tables"],
    "formats": ["core", "text", "binary"],
    "sweeps": ["plan", "storage", "cluster"],
    "reporting": ["terminal", "plots", "writers"],
}


@cache
def import_graph():
    """What each module imports, even late or for types, with names relative to the package."""
    graph = {}
    for module, path in PATHS.items():
        package = f"top.{module}".rpartition(".")[0]
        graph[module] = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = resolve_name("." * node.level + (node.module or ""), package)
                names = [source, *(f"{source}.{alias.name}" for alias in node.names)]
                graph[module] |= {name.removeprefix("top.") for name in names} & PATHS.keys()
    return graph


def test_each_part_imports_only_from_below():
    graph = import_graph()
    assert "kernels.spectral" in graph["correlation.methods.spectral"]
    for module, imported in graph.items():
        part = module.partition(".")[0]
        assert {name.partition(".")[0] for name in imported} <= MAY_IMPORT[part] | {part}, module


@pytest.mark.parametrize("part", SUB_PACKAGES)
def test_each_sub_package_imports_only_those_before_it(part):
    order = SUB_PACKAGES[part]
    rank = {
        module: order.index(module.split(".")[1])
        for module in PATHS
        if module.startswith(f"{part}.") and module.count(".") > 1
    }
    assert set(rank.values()) == set(range(len(order)))
    graph = import_graph()
    for module in rank:
        assert [each for each in graph[module] if rank.get(each, 0) > rank[module]] == [], module


def test_no_modules_import_each_other():
    graph = import_graph()
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_no_two_modules_offer_a_class_of_one_name():
    names = Counter(
        node.name
        for path in PATHS.values()
        for node in ast.parse(path.read_text("utf-8")).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == []


ABOUT_NO_ONE_MODULE = ("architecture", "docstrings", "examples", "cli.docs")


def test_each_file_of_tests_is_named_after_its_module():
    """For a/b.py that is tests/a/test_b.py, or tests/a/test_b_aspect.py."""
    misnamed = []
    for path in (ROOT / "tests").rglob("test_*.py"):
        *folders, stem = path.relative_to(ROOT / "tests").with_suffix("").parts
        name = ".".join((*folders, stem.removeprefix("test_")))
        is_exempt = name in ABOUT_NO_ONE_MODULE or folders == ["released"]
        is_aspect = any(
            name.startswith(f"{module}_") and "." not in name[len(module) :] for module in PATHS
        )
        if not (is_exempt or name in PATHS or is_aspect):
            misnamed.append(path)
    assert misnamed == []


def test_every_library_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    declared = " ".join([*project["dependencies"], *extras["cluster"], *extras["hdf5"]])
    imported = set()
    for node in (
        node for path in PATHS.values() for node in ast.walk(ast.parse(path.read_bytes()))
    ):
        if isinstance(node, ast.Import):
            imported |= {each.name.partition(".")[0] for each in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            imported.add(node.module.partition(".")[0])
    assert imported - sys.stdlib_module_names - set(re.findall(r"\w+", declared)) == set()


def test_at_most_four_files_compare_a_kind_with_a_string():
    names = {"periodic", "aperiodic", "odd", "PERIODIC", "APERIODIC", "ODD"}

    def compares(path):
        tree = ast.parse(path.read_text("utf-8"))
        tests = (node for node in ast.walk(tree) if isinstance(node, ast.Compare | ast.MatchValue))
        parts = (part for node in tests for part in ast.walk(node))
        return any(isinstance(p, ast.Constant | ast.Name) and word(p) in names for p in parts)

    def word(part):
        return part.id if isinstance(part, ast.Name) else part.value

    found = {name for name, path in PATHS.items() if compares(path)}
    assert {"scope", "certificates.check"} <= found and len(found) <= 4, found
