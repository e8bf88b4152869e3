"""What commit 8adff03 offered still works. That commit wrote both data files; never edit them."""

import inspect
import json
import pickle
from operator import attrgetter
from pathlib import Path

import pytest
from click.testing import CliRunner

import qcss_verify as qv
from qcss_verify.cli.main import cli

RELEASED = json.loads(Path(__file__).with_name("interface.json").read_text("utf-8"))
POSITIONAL = "POSITIONAL_OR_KEYWORD"


def key_paths(value, prefix=""):
    """The keys of a JSON value, with nested ones written as "witness.tau"."""
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, prefix)}
    if not isinstance(value, dict):
        return set()
    nested = (key_paths(item, f"{prefix}{key}.") for key, item in value.items())
    return {prefix + key for key in value}.union(*nested)


def test_the_public_names_remain():
    assert set(RELEASED["names"]) <= set(qv.__all__)
    assert issubclass(qv.InputError, ValueError) and issubclass(qv.Result, qv.Measurement)


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_a_released_call_still_binds(name):
    parameters = dict(inspect.signature(attrgetter(name)(qv)).parameters)
    positions = list(parameters)
    for position, (keyword, kind, default) in enumerate(RELEASED["signatures"][name]):
        parameter = parameters.pop(keyword)
        assert parameter.kind.name == kind
        assert kind != POSITIONAL or positions[position] == keyword
        # `verify` may default to a family's own kind, which is periodic for every released row.
        if default is not None and (name, keyword) != ("verify", "kind"):
            assert repr(parameter.default) == default
    assert [each for each in parameters.values() if each.default is each.empty] == []


def test_the_flags_and_their_choices_remain():
    for command, flags in RELEASED["flags"].items():
        options = cli.get_command(None, command).params
        by_flag = {flag: each for each in options for flag in each.opts + each.secondary_opts}
        assert {flag: by_flag[flag].is_flag for flag in flags} == flags
        for flag in flags:
            if choices := RELEASED["choices"].get(f"{command} {flag}"):
                assert set(choices) <= set(by_flag[flag].type.choices)


def test_the_exit_codes_json_keys_and_csv_columns_remain(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command in RELEASED["commands"]:
        outcome = CliRunner().invoke(cli, command["line"].split())
        assert outcome.exit_code == command["code"], command["line"]
        if command["keys"]:
            assert set(command["keys"]) <= key_paths(json.loads(outcome.stdout))
    table = CliRunner().invoke(cli, ["report", "results.db", "--format", "csv"]).stdout
    columns = RELEASED["csv_columns"]
    assert table.splitlines()[0].split(",")[: len(columns)] == columns


def test_the_attributes_of_what_is_returned_remain(tmp_path):
    qcss = qv.build(16, q=16, K=3)
    measurement = qv.measure(qcss, distribution=True)
    returned = {
        "QCSS": qcss,
        "Measurement": measurement,
        "Result": qv.verify(17, N=3),
        "Witness": measurement.witness,
        "Bin": measurement.distribution[0],
        "Candidate": qv.find(limit=1)[0],
        "Summary": qv.sweep(17, N=3, dry_run=True, db=tmp_path / "results.db"),
    }
    for name, attributes in RELEASED["attributes"].items():
        assert set(attributes) <= set(dir(returned[name])), name
    assert set(RELEASED["planned"]) <= set(returned["Summary"].planned[0])
    assert returned["Result"].kind == "periodic"


def test_released_pickles_load_whole():
    qcss, measurement, result = pickle.loads(
        Path(__file__).with_name("objects.pickle").read_bytes()
    )
    assert qcss.exponents.tolist() == qv.build(16, q=16, K=3).exponents.tolist()
    assert (type(measurement), measurement.theta_max) == (qv.Measurement, 4)
    assert sum(each.count for each in measurement.distribution) == measurement.covered
    assert (type(result), result.row, result.verdict) == (qv.Result, 1, "below")
    assert result.to_json()["witness"]["tau"] == result.witness.tau
    assert result.to_json().keys() == qv.verify(17, N=3).to_json().keys()
    assert "4.0" in repr(measurement) and "below" in repr(result)
