"""Run the quick examples of the README and the docs, and the doctests of the source."""

import doctest
import importlib
import re
import shlex
from dataclasses import fields
from pathlib import Path

import pytest
from click.testing import CliRunner

from qcss_verify.cli.main import cli

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^( *)```(console|pycon|python)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
    if BLOCK.search(page.read_text("utf-8"))
]
MODULES = sorted(
    prefix + ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for folder, prefix in (("qcss_verify", ""), ("kernels", "qcss_verify."))
    for path in (ROOT / folder).rglob("*.py")
    if ">>> " in path.read_text("utf-8")
)


WITH_EXACT_OUTPUT = ("tutorial.md", "limits.md")


def run_console(block, compare=False):
    commands = re.findall(r"^ *\$ (.*)((?:\n[^$\n].*)*)", block.replace("\\\n", " "), re.MULTILINE)
    assert commands, f"a console block without a command:\n{block}"
    for command, shown in commands:
        program, *arguments = shlex.split(command, comments=True)
        assert program == "qcss-verify", f"{command} belongs in an sh block"
        outcome = CliRunner().invoke(cli, arguments)
        assert outcome.exit_code == 0, f"{command}\n{outcome.output}"
        if compare:
            assert set(filter(None, shown.splitlines())) <= set(outcome.stdout.splitlines())


def run_pycon(block, names, page):
    test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False)
    assert outcome.attempted and not outcome.failed
    names.update(test.globs)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for _, language, block in BLOCK.findall(page.read_text("utf-8")):
        if language == "console":
            run_console(block, compare=page.name in WITH_EXACT_OUTPUT)
        elif language == "python":  # the tutorial's reader saves these in one file
            with open("mine.py", "a", encoding="utf-8") as file:
                file.write(block)
        else:
            run_pycon(block, names, page)


@pytest.mark.parametrize("name", MODULES)
def test_the_doctests_of_a_module_pass(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testmod(importlib.import_module(name), optionflags=doctest.ELLIPSIS)
    assert outcome.attempted and not outcome.failed


def test_a_wrong_example_is_noticed():
    assert ROOT / "docs/python.md" in PAGES and "qcss_verify.qcss" in MODULES
    with pytest.raises(AssertionError, match="verify 99"):
        run_console("$ qcss-verify verify 99\n")
    with pytest.raises(AssertionError):
        run_pycon(">>> 1 + 1\n3\n", {}, ROOT / "README.md")


@pytest.mark.parametrize("name", ["table", "verify", "check", "export"])
def test_the_reference_names_every_flag(name):
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    flags = [flag for each in cli.get_command(None, name).params for flag in each.opts]
    assert [flag for flag in flags if flag.startswith("--") and f"`{flag}" not in reference] == []


def test_the_reference_names_every_json_key():
    from qcss_verify.correlation.profiles import Sidelobes
    from qcss_verify.verification.matching import Comparison, Match
    from qcss_verify.verification.result import Result

    keys = [key for each in (Result, Sidelobes, Comparison, Match) for key in fields(each)]
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    assert [key.name for key in keys if f"`{key.name}`" not in reference] == []
