"""Completion in a shell."""

import pytest
from click.testing import CliRunner

from qcss_verify.cli.main import cli
from qcss_verify.families.catalogue import FAMILIES


def completions(line):
    """The type and the value of all that Bash is offered at the end of the line."""
    words = ["qcss-verify", *line.split(" ")]
    asked = {"COMP_WORDS": " ".join(words), "COMP_CWORD": str(len(words) - 1)}
    outcome = CliRunner().invoke(
        cli, prog_name="qcss-verify", env=asked | {"_QCSS_VERIFY_COMPLETE": "bash_complete"}
    )
    assert (outcome.exit_code, outcome.stderr) == (0, "")
    return outcome.stdout.split()


def test_a_shell_completes_commands_and_flags():
    assert completions("") == [f"plain,{name}" for name in cli.list_commands(None)]
    assert completions("ve") == ["plain,verify"]
    assert completions("table --v") == ["plain,--verbose"]
    assert "plain,verify" in completions("verfy ")  # a slip is no error here


@pytest.mark.parametrize(
    "command",
    ["verify", "list", "table 17", "limit", "describe", "export", "sweep", "find --rows"],
)
def test_a_shell_completes_rows_and_otherwise_a_users_file(command):
    assert completions(f"{command} ") == [f"plain,{row}" for row in FAMILIES]
    assert completions(f"{command} go") == ["plain,golay", "plain,gold"]
    assert completions(f"{command} s1") == ["plain,S1", "plain,S10", "plain,S11"]
    assert completions(f"{command} mine") == ["file,mine"]


@pytest.mark.parametrize(
    "words",
    ["check", "check a --against", "report", "table -o", "sweep --db", "verify 17 --certificate"],
)
def test_a_shell_completes_files(words):
    assert completions(f"{words} go") == ["file,go"]
