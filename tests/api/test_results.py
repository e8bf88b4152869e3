"""`check`, `table` and `results`, and what a notebook does with a result."""

import json
import os
import pickle
import shutil
import subprocess
import sys
from dataclasses import asdict, replace
from fractions import Fraction
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from click.testing import CliRunner

import qcss_verify as qv
from qcss_verify.cli.main import cli

SET = qv.QCSS([[0, 0, 1], [0, 0, 2]], 4)  # ϑ_max = √5
TERNARY = [[1, 0, -1, 1, 1], [0, 1, 1, -1, 1]]


def printed(*arguments):
    return json.loads(CliRunner().invoke(cli, [*map(str, arguments), "--json"]).stdout)


def test_check_gives_what_the_command_prints(tmp_path):
    path = tmp_path / "set.txt"
    path.write_text("0 0 1\n0 0 2\n")
    result = qv.check(path, claim=2.236, alphabet=4, kind="aperiodic")
    assert result == qv.check(SET, claim="2.236", kind="aperiodic") != qv.check(SET, claim="2.236")
    assert result.verdict == "violated" and "rounds to it" in result.notes[-1]
    command = printed("check", path, "--claim", 2.236, "--alphabet", 4, "--kind", "aperiodic")
    assert (result.to_json() | {"seconds": command["seconds"]}).items() <= command.items()


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        *((claim, "below") for claim in (3, np.int8(3), np.float32(2.3), Fraction(9, 4), 1e20)),
        ("sqrt(5)", "attained"),
        (0, "violated"),
        (None, None),
    ],
)
def test_a_claim_is_a_number_or_text(claim, verdict):
    assert qv.check(SET, claim=claim).verdict == verdict


@pytest.mark.parametrize(
    ("source", "keywords", "cause"),
    [
        (np.ones((2, 3)), {}, "from_values"),
        (SET, {"claim": True}, "claim must be"),
        (SET, {"claim": float("nan")}, "cannot use the claim"),
        (SET, {"flock": 2}, "takes no flock"),
        (SET[:1], {"zone": 1, "claim": 0}, "no correlation to measure"),
        ("missing.npz", {}, "missing.npz"),
    ],
)
def test_bad_input_is_named(source, keywords, cause):
    with pytest.raises(qv.InputError, match=cause):
        qv.check(source, **keywords)


def test_plain_values_go_from_an_array_or_a_file_to_a_verdict_and_a_plot(tmp_path):
    qcss = qv.QCSS.from_values(TERNARY)
    theta = max(abs(np.dot(TERNARY[0], np.roll(TERNARY[1], tau))) for tau in range(5))
    result = qv.check(qcss, claim=theta)
    assert (result.alphabet, result.theta_max, result.verdict) == (None, theta, "attained")
    assert result.plot().axes[0].images[0].get_array().max() == pytest.approx(theta)
    np.savetxt(tmp_path / "set.txt", TERNARY, "%d")
    command = printed("check", tmp_path / "set.txt", "--notation", "values", "--members")
    assert command["alphabet"] is command["input"]["alphabet"] is None
    assert command["theta_max"] == theta
    folded = qv.interleave(qcss, K=5, phases=2)
    assert folded[2][:, 0].tolist() == np.roll(TERNARY[0], -1).tolist()


def test_a_verdict_that_rests_on_the_rounding_of_plain_values_says_so():
    tenths = qv.QCSS.from_values([0.1, 0.1])
    result = qv.check(tenths, claim="1/50")
    assert result.verdict == "violated" and "binary floats" in result.notes[-1]
    assert not any("binary floats" in note for note in qv.check(tenths, claim="1/51").notes)


def test_a_result_is_short_unpacks_and_ignores_its_time():
    result = qv.verify(1, n=5, distribution=True)
    assert len(repr(result)) < 160 and "verdict='below'" in repr(result)
    assert result == replace(result, seconds=99.0) != replace(result, upper=99.0)
    assert len({qv.measure(SET), qv.measure(SET)}) == 1
    i, j, tau = result.witness
    assert abs(qv.correlate(qv.build(1, n=5), i, j)[tau]) == pytest.approx(result.theta_max)
    page = replace(result, notes=["<b>"])._repr_html_()
    assert all(part in page for part in ("below", "&lt;b&gt;", "Table 1", "reconstruct"))


def test_a_result_draws_its_set_without_touching_matplotlibs_settings():
    before = dict.copy(matplotlib.rcParams)
    for result in (qv.check(SET, kind="aperiodic"), qv.verify(16, q=16, K=3, zone=2)):
        figure = result.plot()
        pairs, shifts = figure.axes[:2]
        assert pairs.images[0].get_array().max() == pytest.approx(result.theta_max)
        taus, magnitudes = shifts.lines[0].get_data()
        assert magnitudes[list(taus).index(result.witness.tau)] == pytest.approx(result.theta_max)
    assert set(taus) <= {0, 1, 4} and figure._repr_png_().startswith(b"\x89PNG")
    assert dict.copy(matplotlib.rcParams) == before


def test_a_plot_needs_no_back_end():
    program = (
        "import sys, qcss_verify as qv; qv.check(qv.QCSS([[0, 1]], 2)).plot()._repr_png_(); "
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    environment = os.environ | {"MPLBACKEND": "not_installed"}
    subprocess.run([sys.executable, "-c", program], env=environment, check=True)


def test_the_set_stays_out_of_a_results_fields_and_pickle():
    result = qv.check(SET)
    assert vars(result).keys() == asdict(result).keys() == result.to_json().keys()
    again = pickle.loads(pickle.dumps(result))
    assert again == result and again.plot(SET).axes
    for qcss, cause in ((None, r"plot\(qcss\)"), (SET[:1], "shape")):
        with pytest.raises(qv.InputError, match=cause):
            again.plot(qcss)


def test_table_takes_rows_at_their_own_kind_and_zone():
    row_17, golay, zcz = qv.table("17,golay,zcz")
    assert row_17 == qv.verify(17, **row_17.params) == qv.table(17)[0]
    assert (golay.kind, golay.verdict, zcz.verdict) == ("aperiodic", "attained", "attained")
    for result in (golay, zcz):
        command = printed("verify", result.row, *(f"{k}={v}" for k, v in result.params.items()))
        assert (command["kind"], command["zone"]) == (result.kind, result.zone)
        assert command["verdict"] == "attained"
    assert zcz.zone is not None
    with pytest.raises(qv.InputError, match="not both"):
        qv.table(17, sequences=True)


def test_results_of_an_older_store_have_every_key(tmp_path):
    older = shutil.copy(Path(__file__).parents[1] / "sweeps/storage/store-v1.db", tmp_path)
    keys = qv.verify(17, N=3).to_json().keys()
    assert {each.keys() == keys for each in qv.results(older)} == {True}


def test_results_reads_a_store_and_makes_none(tmp_path):
    qv.sweep(17, N=3, db=tmp_path / "a.db")
    (stored,) = qv.results(tmp_path / "a.db")
    assert stored == qv.verify(17, N=3).to_json() | {"seconds": stored["seconds"]}
    with pytest.raises(qv.InputError, match=r"b\.db"):
        qv.results(tmp_path / "b.db")
    assert not (tmp_path / "b.db").exists()
