"""Imports go one way, as docs/architecture.md says."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[1]
BASE = {"version", "errors", "limits", "qcss", "bounds", "algebra"}
MAY_IMPORT = {
    "kernels": set(),
    **dict.fromkeys(BASE, BASE),
    "claim": BASE,
    "families": BASE | {"claim"},
    "formats": BASE,
    "correlation": BASE | {"kernels"},  # no family and no claim
}
MAY_IMPORT["verification"] = BASE | {"claim", "families", "correlation"}
MAY_IMPORT["sweeps"] = MAY_IMPORT["verification"] | {"verification", "kernels", "formats"}
MAY_IMPORT["report"] = MAY_IMPORT["sweeps"] | {"sweeps"}
MAY_IMPORT["cli"] = MAY_IMPORT["report"] | {"report"}


def import_graph():
    """What each module imports when it runs, with names relative to the package."""
    paths = {
        ".".join((*prefix, *path.relative_to(ROOT / folder).with_suffix("").parts)): path
        for folder, prefix in (("qcss_verify", ()), ("kernels", ("kernels",)))
        for path in (ROOT / folder).rglob("*.py")
        if path.stem != "__init__"
    }
    graph = {}
    for module, path in paths.items():
        tree, package = ast.parse(path.read_text("utf-8")), f"top.{module}".rpartition(".")[0]
        tree.body = [node for node in tree.body if not is_for_type_checking(node)]
        graph[module] = set()
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = resolve_name("." * node.level + (node.module or ""), package)
                names = [source, *(f"{source}.{alias.name}" for alias in node.names)]
                graph[module] |= {name.removeprefix("top.") for name in names} & paths.keys()
    return graph


def is_for_type_checking(node):
    return isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"


def test_each_part_imports_only_from_below():
    graph = import_graph()
    assert "kernels.spectral" in graph["correlation.spectral"]
    for module, imported in graph.items():
        part = module.partition(".")[0]
        assert {name.partition(".")[0] for name in imported} <= MAY_IMPORT[part] | {part}, module


def test_no_modules_import_each_other():
    graph = import_graph()
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)
