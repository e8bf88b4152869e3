"""Small files in the layouts of public ones. expected.jsonl has their maxima, by a plain FFT."""

import numpy as np
import pytest
from formats_support import CASES, INPUTS, parsed_flags

from qcss_verify.errors import InputError
from qcss_verify.formats.reading import read

WARNED = {"zc_float32_phase.npy": "single precision", "turns.dat": "determine no alphabet"}
REFUSED = {
    "negated.m": "b on line 2 is an expression",
    "exp_wrapped.m": "X on line 1 is an expression",
    "time_row.txt": "blank lines part the members",
    "lisp_lists.scm": "line 1: 'define' stands among lists",
}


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
    kind, zone, flags = parsed_flags(case)
    if case["file"] in REFUSED:
        assert case["may_refuse"]
        with pytest.raises(InputError, match=REFUSED[case["file"]]):
            read(INPUTS / case["file"], **flags)
        return
    reading = read(INPUTS / case["file"], **flags)
    if flag := case.get("or_names"):
        assert [flag in warning for warning in reading.warnings] == [True]
        flags[flag[2:]] = case["N"] if flag == "--length" else True
        reading = read(INPUTS / case["file"], **flags)
    assert reading.qcss.shape == (case["M"], case["K"], case["N"])
    expected = pytest.approx((case["theta_auto"], case["theta_cross"]), abs=1e-6)
    assert maxima(reading.qcss.values, kind, zone) == expected
    assert (reading.qcss.alphabet is None) == (flags["notation"] in ("values", "turns"))
    warning = WARNED.get(case["file"])
    assert [warning in note for note in reading.warnings if warning] == [True] * bool(warning)
    assert warning or reading.warnings == ()
