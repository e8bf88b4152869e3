"""Running a command in this process."""

import json
import re
import shlex

from click.testing import CliRunner
from families_support import DATA

from qcss_verify.cli.main import cli

EXAMPLE = DATA / "paper_example_row17.json"
ROW_16 = ("16", "p=2", "n=4", "r=15", "K=3")


def run(line, *arguments, code=0):
    """The line is split as a shell would split it, and each further argument is one word."""
    outcome = CliRunner().invoke(cli, [*shlex.split(line), *map(str, arguments)])
    assert outcome.exit_code == code, outcome.output
    return outcome


def shown(*arguments, code=0):
    """Standard output, without its line breaks and margins."""
    return " ".join(run(*arguments, code=code).stdout.split())


def parsed(*arguments, code=0):
    return json.loads(run(*arguments, "--json", code=code).stdout)


def assert_is_brief(text):
    """It has ten lines of 80 columns at most, besides those that are never left out."""
    assert max(map(len, text.splitlines())) <= 80
    assert len(re.sub(r"(?m)^(Assumed|Note|Erratum) .*\n( .*\n)*", "", text).splitlines()) <= 10
