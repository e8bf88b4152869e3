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
MANUAL = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES = [page for page in MANUAL if BLOCK.search(page.read_text("utf-8"))]
MODULES = sorted(
    prefix + ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for folder, prefix in (("qcss_verify", ""), ("kernels", "qcss_verify."))
    for path in (ROOT / folder).rglob("*.py")
    if ">>> " in path.read_text("utf-8")
)

# A time differs from run to run, and the choice among tied witnesses from processor to processor.
VARIES = re.compile(r"[\d.]+ m?s$|(?<=^Largest at).*")


def lines_of(output):
    lines = (VARIES.sub("", line).split() for line in output.splitlines())
    return [" ".join(words) for words in lines if words and words != ["..."]]


def run_console(block):
    """Run each command, and find the lines that are shown under it in its output, in order."""
    _, *commands = re.split(r"^ *\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)
    assert commands, f"a console block without a command:\n{block}"
    for command, _, shown in (each.partition("\n") for each in commands):
        program, *arguments = shlex.split(command, comments=True)
        assert program == "qcss-verify", f"{command} belongs in an sh block"
        outcome = CliRunner().invoke(cli, arguments, env={"COLUMNS": "80"})
        code = re.search(r"# exits with (\d+)", command)
        assert outcome.exit_code == (int(code[1]) if code else 0), f"{command}\n{outcome.output}"
        remaining = iter(lines_of(outcome.stdout))
        for line in lines_of(shown):
            assert line in remaining, f"{command} does not print {line!r}:\n{outcome.stdout}"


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
            run_console(block)
        elif language == "python":  # the reader saves these in one file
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
    with pytest.raises(AssertionError, match="does not print 'alphabet 2'"):
        run_console("$ qcss-verify list 17\n...\n\nalphabet     2\n")
    with pytest.raises(AssertionError):
        run_pycon(">>> 1 + 1\n3\n", {}, ROOT / "README.md")


@pytest.mark.parametrize("name", ["table", "verify", "check", "export"])
def test_the_reference_names_every_flag(name):
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    flags = [flag for each in cli.get_command(None, name).params for flag in each.opts]
    assert [flag for flag in flags if flag.startswith("--") and f"`{flag}" not in reference] == []


@pytest.mark.parametrize("name", ["design", "select"])
def test_the_manual_names_every_flag_of_a_search(name):
    text = "".join(
        (ROOT / f"docs/{page}.md").read_text("utf-8") for page in ("design", "reference")
    )
    flags = [flag for each in cli.get_command(None, name).params for flag in each.opts]
    assert [flag for flag in flags if flag.startswith("--") and f"`{flag}" not in text] == []


def test_the_reference_names_every_json_key():
    from qcss_verify.correlation.profiles import Sidelobes
    from qcss_verify.verification.matching import Comparison, Match
    from qcss_verify.verification.result import Result

    keys = [key for each in (Result, Sidelobes, Comparison, Match) for key in fields(each)]
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    assert [key.name for key in keys if f"`{key.name}`" not in reference] == []


def test_the_files_that_the_manual_names_exist():
    folders = ("qcss_verify", "kernels", "tests", "benchmarks")
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*")]
    known = "".join(f"/{path.relative_to(ROOT).as_posix()}/\n" for path in paths)
    text = "".join(page.read_text("utf-8") for page in MANUAL)
    named = set(re.findall(r"`(\w[\w/-]*(?:\.py|/))`", text)) - {"mine.py"}
    not_source = {"docs/", "site/", "qcss-verify/"}
    assert [name for name in named - not_source if f"/{name.rstrip('/')}/" not in known] == []


def test_the_manual_counts_the_families_of_the_catalogue():
    from qcss_verify.families.catalogue import FAMILIES

    for page in ("README.md", "docs/families.md"):
        assert f" {len(FAMILIES)} families" in (ROOT / page).read_text("utf-8")
