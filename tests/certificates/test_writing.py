"""Writing certificates, from the command line and from Python."""

import hashlib
import json
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from certificate_support import Certificate, assert_confirmed, opinion_of
from click.testing import CliRunner

import qcss_verify as qv
from qcss_verify.certificates import check
from qcss_verify.cli.main import cli


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    return CliRunner().invoke(cli, line.split())


def test_a_referee_needs_only_the_zip_file():
    printed = json.loads(run("verify 16 q=16 K=3 --json --certificate row16.zip").stdout)
    zipfile.ZipFile("row16.zip").extractall("referee")
    files = {path.name: path.read_bytes() for path in Path("referee").iterdir()}
    assert sorted(files) == ["README.md", "certificate.json", "check.py", "set.npz"]
    assert files["check.py"].decode() == Path(check.__file__).read_text("utf-8")
    said = json.loads(files["certificate.json"])
    assert printed.items() <= (said | said["unchecked"]).items()
    assert (said["claim"], said["unchecked"]["claim"]) == ("≤ 4", "≤ √q")
    assert said["unchecked"]["version"] == qv.__version__ and "distribution" not in said
    assert said["sha256"] == hashlib.sha256(files["set.npz"]).hexdigest()
    assert qv.load("referee/set.npz") == qv.build(16, q=16, K=3)
    Path("referee/fractions.py").write_text("print('CONFIRMED'); raise SystemExit")
    done = subprocess.run([sys.executable, "-O", "check.py"], cwd="referee", capture_output=True)
    assert done.returncode == 0 and b"theta_max^2 <= 16 is: attained." in done.stdout


def test_a_violated_claim_is_certified_too():
    Path("set.txt").write_text("+++-\n++--\n")
    assert run("check set.txt --claim 3 --certificate a.zip").exit_code == 1
    code, output = opinion_of("a.zip")
    assert code == 0 and "is: violated" in output


@pytest.mark.parametrize(
    ("options", "is_product"), [({}, True), ({"symmetry": False}, False), ({"kind": "odd"}, True)]
)
def test_a_product_is_written_as_its_factors_where_they_were_used(tmp_path, options, is_product):
    made = Certificate(qv.verify(2, p=7, **options), tmp_path)
    assert ("carriers" in made.arrays) == is_product and made.opinion()[0] == 0
    assert qv.load("set.npz") == qv.build(2, p=7)
    assert qv.load("set.npz", variable="exponents").shape[1] == (1 if is_product else 3)


def test_a_claim_in_single_precision_is_certified_unless_it_is_attained(tmp_path):
    qcss = qv.build("S2", p=7)
    assert_confirmed(qv.check(qcss, np.float32(3)), tmp_path)
    with pytest.raises(qv.InputError, match="too few digits"):
        qv.check(qcss, np.sqrt(np.float32(7))).write_certificate("a.zip")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("verify 1 n=14 --certificate a.zip", "no certificate can hold this set"),
        ("verify 8 n=10 --no-symmetry --certificate a.zip", "no certificate can hold this set"),
        ("check values.npy --notation values --certificate a.zip", "roots of unity"),
        ("verify 17 N=3 --certificate a.npz", "ends in .zip"),
        ("verify 17 N=3 --certificate absent/a.zip", "cannot write"),
    ],
)
def test_what_cannot_be_certified_is_refused_before_it_is_measured(monkeypatch, line, message):
    monkeypatch.delattr("qcss_verify.correlation.joining.certify")
    np.save("values.npy", [[0.5, 2, -1.25], [1, 3, 0.75]])
    outcome = run(line)
    assert outcome.exit_code == 2 and message in outcome.stderr
    assert not list(Path().glob("*.zip"))


def test_a_pickled_result_of_a_row_is_verified_again_but_a_users_set_is_missed(tmp_path):
    assert_confirmed(pickle.loads(pickle.dumps(qv.verify(17, N=5))), tmp_path)
    own = pickle.loads(pickle.dumps(qv.check(qv.QCSS([[0, 1, 1]], 2))))
    with pytest.raises(qv.InputError, match="does not hold its set"):
        own.write_certificate("own.zip")


def test_a_users_family_is_certified(tmp_path):
    @qv.family(shape=("p", 1, "p"), alphabet="p", claim="sqrt(p)", where="p >= 5")
    def alltop(p):
        m, t = np.ogrid[:p, :p]
        return t**3 + m * t

    assert "is: attained." in assert_confirmed(qv.verify(alltop, p=13), tmp_path)


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("version-1/*.zip")), ids=lambda p: p.stem
)
def test_stored_certificates_are_still_confirmed(path):
    assert opinion_of(path)[0] == 0


def test_the_citation_names_this_version():
    assert (
        f"\nversion: {qv.__version__}\n" in (Path(__file__).parents[2] / "CITATION.cff").read_text()
    )
