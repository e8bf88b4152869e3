"""`qcss-verify export`."""

from pathlib import Path

import pytest
from commands import ROW_16, run
from oracle import envelope_peak

import qcss_verify as qv

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def test_export_passes_no_misprint_silently():
    assert "Table 1" in run("export", "1", "n=4", "-o", "set", "--format", "npz").stderr


def test_export_makes_no_file_named_after_standard_output():
    assert "standard output" in run("export", *ROW_16, "-o", "-", "--format", "csv", code=2).stderr
    assert not Path("-").exists()


@pytest.mark.parametrize("extension", ["npz", "mat", "json", "csv", "tex"])
def test_a_switch_and_a_list_among_the_parameters_are_exported(tmp_path, extension):
    path = tmp_path / f"pair.{extension}"
    run(f"export golay m=2 reverse=true signs=1,-1 -o '{path}'")
    assert qv.load(path) == qv.build("golay", m=2, reverse=True, signs=[1, -1])


@pytest.mark.parametrize(
    ("case", "before", "after"),
    [("17 N=43", 43, 1.843), ("affine q=32", 32, 2), ("affine q=27", 27, 3), ("8 n=5", 15, 9)],
)
def test_row_phases_lower_the_peak_power_and_keep_every_correlation(case, before, after):
    assert f"PMEPR {before} before" in run(f"export {case} --low-pmepr -o low.npz").stdout
    run(f"export {case} -o plain.npz")
    low, plain = qv.load("low.npz"), qv.load("plain.npz")
    assert low.alphabet == plain.alphabet
    phases = (low.exponents - plain.exponents) % low.alphabet
    assert (phases == phases[0, :, :1]).all()
    assert envelope_peak(low[:: len(low) // 5].values, 1) <= after * 1.001


def test_row_phases_that_gain_nothing_are_not_applied(tmp_path):
    arguments = ["export", "2", "p=7", "--low-pmepr", "-o", str(tmp_path / "set.npz")]
    assert "no known phases" in run(*arguments).stdout
    assert qv.load(tmp_path / "set.npz") == qv.build(2, p=7)
