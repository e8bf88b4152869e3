"""Exit codes, notices and suggestions, whatever a command does."""

import logging
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import click
import pytest
from click.testing import CliRunner
from commands import run

from qcss_verify.cli.common import progress_bar
from qcss_verify.cli.main import cli
from qcss_verify.errors import InputError, TooLargeError

pytestmark = pytest.mark.usefixtures("in_empty_folder")


@pytest.fixture
def run_as_command(monkeypatch):
    def run(function):
        monkeypatch.setattr(cli, "get_command", lambda *_: click.command()(function))
        return CliRunner().invoke(cli, ["table"])

    return run


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (InputError("p must be prime"), 2, "Error: p must be prime\n"),
        (InputError("bad cell \x1b[2J"), 2, "Error: bad cell \\x1b[2J\n"),
        (TooLargeError("too large"), 2, "Error: too large\n"),
        (click.FileError("set.npz"), 2, "set.npz"),
        (KeyboardInterrupt(), 130, "Interrupted."),
        (MemoryError(), 3, "--memory"),
        (OSError(28, "No space left on device"), 3, "No space left"),
        (BrokenPipeError(32, "Broken pipe"), 3, "Broken pipe"),
        (ImportError("libgomp.so.1: failed to map segment"), 3, "cannot be loaded: libgomp"),
        (RuntimeError("can't start new thread"), 3, "no further thread"),
        (SystemExit("a library gives up"), 3, "not a verdict"),
        (ValueError("a bug"), 3, "not a verdict"),
        (AssertionError(), 3, "not a verdict"),
        (EOFError(), 3, "not a verdict"),
    ],
)
def test_no_exception_looks_like_a_violated_claim(run_as_command, error, code, message):
    def fail():
        raise error

    outcome = run_as_command(fail)
    assert (outcome.exit_code, outcome.stdout) == (code, "")
    assert message in outcome.stderr
    assert ("Traceback" in outcome.stderr) == (message == "not a verdict")


@pytest.mark.parametrize("code", [0, 1, 3])
def test_a_command_sets_its_own_code(run_as_command, code):
    assert run_as_command(lambda: sys.exit(code)).exit_code == code


@pytest.mark.parametrize(
    "arguments", [[], ["nothing"], ["--nothing"], ["check"], ["table", "--method", "magic"]]
)
def test_a_usage_error_is_bad_input(arguments):
    outcome = CliRunner().invoke(cli, arguments)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert "Usage: qcss-verify" in outcome.stderr


def test_each_notice_is_shown_once_and_no_bar_off_a_terminal(run_as_command):
    def notify():
        log = logging.getLogger("qcss_verify.anything")
        for word in ("one", "two", "one"):
            log.info("notice %s", word)
        log.debug("hidden")
        with progress_bar() as progress:
            progress("pairs", 1, 2)

    for _ in range(2):
        outcome = run_as_command(notify)
        assert (outcome.stdout, outcome.stderr) == ("", "notice one\nnotice two\n")


@pytest.mark.parametrize(
    ("line", "ending"),
    [
        ("verfy 16", "No such command 'verfy'. Did you mean 'verify'?"),
        ("lim", "No such command 'lim'. Did you mean 'limit'?"),
        ("xyzzy", "No such command 'xyzzy'."),
        ("check set.txt --claims 3", "No such option '--claims'. Did you mean '--claim'?"),
        ("table --verbos", "No such option '--verbos'. Did you mean '--verbose'?"),
        ("check set.txt --format csv", "No such option '--format'."),
        (
            "verify gld",
            "there is no file 'gld', and there is no family 'gld'. Did you mean gold (Gold)?",
        ),
    ],
)
def test_a_slip_gets_a_suggestion_only_if_one_is_near(line, ending):
    outcome = CliRunner().invoke(cli, line.split())
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert outcome.stderr.endswith(f"Error: {ending}\n")


def test_no_argument_is_taken_for_a_pattern_of_file_names(monkeypatch):
    run("export", 17, "N=9", "-o", "set.csv")
    Path("2023").mkdir()
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["qcss-verify", "check", "set.csv", "--claim", "2*3"])
    with pytest.raises(SystemExit) as ending:
        cli.main()
    assert ending.value.code == 1


def test_an_argument_that_click_refuses_cannot_steer_the_terminal():
    message = run("report", "a.db", "\x1b]0;t\x07", code=2).stderr
    assert "extra argument" in message and not {"\x1b", "\x07"} & set(message)
