import csv
import io
from pathlib import Path

import numpy as np
import oracle
import pytest
from commands import parsed, run

import qcss_verify as qv

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def test_the_figures_agree_with_the_definition():
    own = qv.QCSS(np.random.default_rng(0).integers(7, size=(6, 2, 19)), 7)
    qv.save(own, "a.npz")
    found = parsed("compare a.npz 1 n=4 gold n=5")
    assert [each["source"] for each in found] == ["a.npz", "1 n=4", "gold n=5"]
    assert found[0].keys() == parsed("describe a.npz").keys()
    for each, qcss in zip(found, (own, qv.build(1, n=4), qv.build("gold", n=5)), strict=True):
        for kind in ("periodic", "aperiodic", "odd"):
            R, figures = np.array([*oracle.ambiguities(qcss.values, [kind]).values()]), each[kind]
            assert figures["theta_max_db"] == pytest.approx(20 * np.log10(R.max() / qcss[0].size))
            assert figures["rms"] == pytest.approx(np.sqrt(np.mean(R**2)))
            for p, value in figures["percentiles"].items():
                exact = np.percentile(R, float(p), method="inverted_cdf")
                assert -1e-9 <= value - exact <= 1e-4 * R.max()


def test_a_perfect_set_has_no_level_in_db_and_is_drawn_all_the_same():
    compared = qv.compare("golay m=2", (17, {"N": 3}), kind="aperiodic")
    assert compared[0].aperiodic.theta_max_db is None
    assert len(compared.plot().axes[0].lines) == 2


def test_a_files_name_stays_text_in_every_format():
    name = "=$a_b|*c*.npz"
    qv.save(qv.build(17, N=3), name)
    rows = list(csv.DictReader(io.StringIO(run("compare --format csv 18 N=3", f"./{name}").stdout)))
    assert [(row["kind"], row["M"]) for row in rows[3:]] == [
        (kind, "6") for kind in ("periodic", "aperiodic", "odd")
    ]
    run("compare -o out.tex --plot tails.svg", f"./{name}")
    assert r"\$a\_b" in Path("out.tex").read_text("utf-8") and Path("tails.svg").exists()
    assert r"\|\*c\*" in run("compare --format markdown", f"./{name}").stdout
