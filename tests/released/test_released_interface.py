"""What each release offered still works. A release wrote its own folder; never edit those files."""

import hashlib
import inspect
import json
import os
import pickle
import shutil
import sys
from dataclasses import replace
from itertools import islice
from operator import attrgetter
from pathlib import Path

import pytest
from certificate_support import opinion_of
from click.testing import CliRunner

import qcss_verify as qv
from qcss_verify.cli.main import cli
from qcss_verify.families.paths import climbing_path
from qcss_verify.families.resolve import resolve
from qcss_verify.sweeps.plan.ladder import rungs

FIRST, SECOND, THIRD = map(Path(__file__).with_name, ("8adff03", "958fbb3", "6d8f0a2"))
CATALOGUE = [*map(json.loads, (SECOND / "catalogue.jsonl").read_text("utf-8").splitlines())]
POSITIONAL = "POSITIONAL_OR_KEYWORD"


@pytest.fixture(params=[FIRST, SECOND, THIRD], ids=lambda folder: folder.name)
def released(request):
    return json.loads((request.param / "interface.json").read_text("utf-8"))


def key_paths(value, prefix=""):
    """The keys of a JSON value, with nested ones written as "witness.tau"."""
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, prefix)}
    if not isinstance(value, dict):
        return set()
    nested = (key_paths(item, f"{prefix}{key}.") for key, item in value.items())
    return {prefix + key for key in value}.union(*nested)


def test_the_public_names_remain(released):
    assert set(released["names"]) <= set(qv.__all__)
    assert issubclass(qv.InputError, ValueError) and issubclass(qv.Result, qv.Measurement)


def test_every_released_call_still_binds(released):
    for name, signature in released["signatures"].items():
        assert_binds(name, signature)


def assert_binds(name, signature):
    parameters = dict(inspect.signature(attrgetter(name)(qv)).parameters)
    positions = list(parameters)
    for position, (keyword, kind, default) in enumerate(signature):
        parameter = parameters.pop(keyword)
        assert parameter.kind.name == kind
        assert kind != POSITIONAL or positions[position] == keyword
        # `verify` may default to a family's own kind, which is periodic for every released row.
        if default is not None and (name, keyword) != ("verify", "kind"):
            assert repr(parameter.default) == default
    named = [each for each in parameters.values() if each.kind is not each.VAR_KEYWORD]
    assert [each for each in named if each.default is each.empty] == []


def test_the_flags_and_their_choices_remain(released):
    for command, flags in released["flags"].items():
        options = cli.get_command(None, command).params
        by_flag = {flag: each for each in options for flag in each.opts + each.secondary_opts}
        assert {flag: by_flag[flag].is_flag for flag in flags} == flags
        for flag in flags:
            if choices := released["choices"].get(f"{command} {flag}"):
                assert set(choices) <= set(by_flag[flag].type.choices)


def test_the_exit_codes_json_keys_and_csv_columns_remain(released, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command in released["commands"]:
        outcome = CliRunner().invoke(cli, command["line"].split())
        assert outcome.exit_code == command["code"], command["line"]
        if command["keys"]:
            assert set(command["keys"]) <= key_paths(json.loads(outcome.stdout))
    table = CliRunner().invoke(cli, ["report", "results.db", "--format", "csv"]).stdout
    columns = released["csv_columns"]
    assert table.splitlines()[0].split(",")[: len(columns)] == columns
    table = CliRunner().invoke(cli, ["table", "17", "--format", "csv"]).stdout
    columns = released.get("table_columns", [])
    assert table.splitlines()[0].split(",")[: len(columns)] == columns


def test_the_attributes_of_what_is_returned_remain(released, tmp_path):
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
        "Description": qv.describe(17, N=3),
        "Figures": qv.describe(17, N=3).periodic,
        "Limit": qv.limit(3),
        "Field": qv.field(9),
    }
    for name, attributes in released["attributes"].items():
        assert set(attributes) <= set(dir(returned[name])), name
    assert set(released["planned"]) <= set(returned["Summary"].planned[0])
    assert returned["Result"].kind == "periodic"


def test_released_pickles_load_whole():
    qcss, measurement, result = pickle.loads((FIRST / "objects.pickle").read_bytes())
    assert qcss.exponents.tolist() == qv.build(16, q=16, K=3).exponents.tolist()
    assert (type(measurement), measurement.theta_max) == (qv.Measurement, 4)
    assert sum(each.count for each in measurement.distribution) == measurement.covered
    assert (type(result), result.row, result.verdict) == (qv.Result, 1, "below")
    assert result.to_json()["witness"]["tau"] == result.witness.tau
    assert result.to_json().keys() == qv.verify(17, N=3).to_json().keys()
    assert "4.0" in repr(measurement) and "below" in repr(result)


def test_a_candidate_of_the_first_release_loads_whole():
    candidate = pickle.loads((FIRST / "candidate.pickle").read_bytes())
    today = replace(qv.find(limit=1)[0], best_bound=None)  # that release gave no best bound
    assert candidate == today and candidate.to_json() == today.to_json()


def test_pickles_of_the_second_release_load_whole(monkeypatch):
    if os.name != "posix":  # the summary holds a path of the system that wrote it
        monkeypatch.setattr("pathlib.PosixPath", Path)
    built, measurement, result, folded, values, stored, candidate, summary = pickle.loads(
        (SECOND / "objects.pickle").read_bytes()
    )
    assert built.exponents.tolist() == qv.build(16, q=16, K=3).exponents.tolist()
    assert measurement.theta_max == 4 and folded.shape == (8, 3, 5)
    assert (result.params, result.verdict, result.best_bound_name) == ({"n": 5}, "below", "Welch")
    assert result.to_json().keys() == qv.verify(17, N=3).to_json().keys()
    assert values == qv.QCSS.from_values([1, 0, -1]) and stored == qv.QCSS([[0, 1, 1]], 2)
    assert candidate == qv.find(limit=1)[0] and summary.planned[0]["params"] == {"N": 3}


def test_a_released_plan_finds_its_released_store_complete(tmp_path):
    store = Path(shutil.copy(SECOND / "store.db", tmp_path))
    summary = qv.sweep(plan=SECOND / "plan.toml", db=store)
    assert (summary.measured, summary.stored, summary.complete) == (0, 15, True)
    assert store.read_bytes() == (SECOND / "store.db").read_bytes()
    assert len(qv.results(store)) == 17
    assert CliRunner().invoke(cli, ["report", str(store)]).exit_code == 0


def test_pickles_of_the_third_release_load_whole():
    built, shifted, own, short, described, limit, candidate, stored, table = pickle.loads(
        (THIRD / "objects.pickle").read_bytes()
    )
    assert built == qv.build(16, q=16, K=3) and len(tuple(shifted.witness)) == 4
    assert (own.row, own.verdict, short.verdict) == ("mine.py:squares", "below", "violated")
    assert "proven to be less" in short.to_json()["notes"][0]
    assert own.to_json().keys() == table[0].to_json().keys() == qv.verify(17, N=3).to_json().keys()
    assert key_paths(described.to_json()) >= key_paths(qv.describe(17, N=5).to_json())
    assert (described.periodic.theta_max, described.pmepr) == (5, 5)
    assert limit.to_json().keys() == qv.limit(3).to_json().keys()
    assert limit.expansion == qv.limit(3).expansion and candidate == qv.find(limit=1)[0]
    assert stored == qv.build(f"{THIRD}/mine.py", p=5)


def test_a_released_certificate_is_confirmed():
    code, output = opinion_of(THIRD / "certificate.zip")
    assert code == 0 and "is: attained." in output


def test_a_released_store_of_a_users_family_opens_and_resumes(tmp_path):
    store = Path(shutil.copy(THIRD / "store.db", tmp_path))
    verdicts = [each["verdict"] for each in qv.results(store) if each["row"] == "mine.py:squares"]
    assert sorted(map(str, verdicts)) == ["None", "attained", "attained", "below", "below"]
    assert "(p + √p)/2" in CliRunner().invoke(cli, ["report", str(store)]).stdout
    if sys.version_info[:2] == (3, 11):  # The digest is that of one version's byte code.
        summary = qv.sweep(f"{THIRD}/mine.py", p="5..13", db=store)
        assert (summary.measured, summary.stored) == (0, 4)


@pytest.mark.parametrize("pinned", CATALOGUE, ids=lambda pinned: str(pinned["row"]))
def test_a_released_row_keeps_its_sets_its_claims_and_its_ladder(pinned):
    for params, *figures, digest in pinned["cases"]:
        case = resolve(pinned["row"], params)
        assert json.dumps(case.params) == json.dumps(params)
        assert [case.alphabet, case.claim.statement, case.claim.value, case.zone] == figures
        entries = repr(case.build().exponents.tolist()).encode()
        assert hashlib.sha256(entries).hexdigest().startswith(digest)
    ladder = filter(None, rungs(climbing_path(case.family)))
    assert [rung.params for rung in islice(ladder, 6)] == pinned["rungs"]
