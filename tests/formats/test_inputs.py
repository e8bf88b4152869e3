"""Small files in the layouts of public ones. expected.jsonl has their maxima, by a plain FFT."""

import json
import shlex
from pathlib import Path

import click
import numpy as np
import pytest

from qcss_verify.cli.reading_options import reading_options
from qcss_verify.errors import InputError
from qcss_verify.formats.reading import read

INPUTS = Path(__file__).parent / "inputs"
CASES = [json.loads(line) for line in (INPUTS / "expected.jsonl").read_text("utf-8").splitlines()]
WARNED = {"zc_float32_phase.npy": "single precision"}


@click.command()
@click.option("--kind", default="periodic")
@click.option("--zone", type=int)
@reading_options
def parse(kind, zone, reading_flags):
    return kind, zone, reading_flags


def maxima(values, kind, zone):
    M, _, N = values.shape
    size = N if kind == "periodic" else 2 * N
    spectra = np.fft.fft(values, size)
    magnitudes = abs(np.fft.ifft(np.einsum("ikf,jkf->ijf", spectra, spectra.conj())))
    shifts = np.minimum(np.arange(size), size - np.arange(size))
    magnitudes = magnitudes[..., shifts < (zone or size)]
    same = np.eye(M, dtype=bool)
    return magnitudes[same][:, 1:].max(initial=0), magnitudes[~same].max(initial=0)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_file_gives_its_shape_and_maxima(case):
    kind, zone, flags = parse.main(shlex.split(case["flags"]), standalone_mode=False)
    if case.get("may_refuse"):
        with pytest.raises(InputError, match=r"[bX] on line \d is an expression"):
            read(INPUTS / case["file"], **flags)
        return
    reading = read(INPUTS / case["file"], **flags)
    assert reading.qcss.shape == (case["M"], case["K"], case["N"])
    expected = pytest.approx((case["theta_auto"], case["theta_cross"]), abs=1e-6)
    assert maxima(reading.qcss.values, kind, zone) == expected
    assert (reading.qcss.alphabet is None) == (flags["notation"] == "values")
    warning = WARNED.get(case["file"])
    assert [warning in note for note in reading.warnings if warning] == [True] * bool(warning)
    assert warning or reading.warnings == ()
