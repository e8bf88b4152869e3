"""The paper's interleaving, as a theorem."""

import numpy as np
import pytest
from families_support import correlations, maxima
from hypothesis import given
from hypothesis import strategies as st

from qcss_verify import QCSS
from qcss_verify.bounds import welch_bound
from qcss_verify.errors import InputError
from qcss_verify.families.resolve import build
from qcss_verify.families.sequences import interleave
from qcss_verify.scope import Scope


@given(st.integers(1, 4), st.integers(1, 5), st.integers(1, 6), st.integers(1, 300), st.data())
def test_matrices_correlate_as_the_sequences_do(M, K, N, alphabet, data):
    phases, seed = data.draw(st.integers(1, K)), data.draw(st.integers(0, 99))
    sequences = QCSS(np.random.default_rng(seed).integers(alphabet, size=(M, K * N)), alphabet)
    folded = interleave(sequences, K, phases)
    assert (folded.shape, folded.alphabet) == ((phases * M, K, N), alphabet)
    plain, matrices = correlations(sequences), correlations(folded)
    for e, f in np.ndindex(phases, phases):
        shifts = (K * np.arange(N) + f - e) % (K * N)
        assert np.allclose(matrices[e * M : (e + 1) * M, f * M : (f + 1) * M], plain[:, :, shifts])
    assert max(maxima(folded)) <= max(maxima(sequences)) + 1e-9


@pytest.mark.parametrize(
    ("row", "params", "K", "phases", "M", "theta", "ratio"),
    [
        ("S6", {"n": 8}, 15, 1, 16, 17, 4.2505),
        ("S6", {"n": 8}, 15, 15, 240, 17, 1.0994),
        ("S10", {"p": 11}, 10, 1, 11, 11, 3.4641),
        ("S10", {"p": 11}, 10, 10, 110, 11, 1.0995),
        ("S3", {"p": 7}, 7, 7, 42, 7, 1.0936),
        ("S4", {"N": 49}, 7, 7, 42, 7, 1.0936),
    ],
)
def test_the_documented_table_of_phases(row, params, K, phases, M, theta, ratio):
    folded = interleave(build(row, **params), K, phases)
    assert folded.shape[0] == M
    assert max(maxima(folded)) == pytest.approx(theta)
    assert theta / welch_bound(folded.shape, Scope()) == pytest.approx(ratio, abs=5e-5)


@pytest.mark.parametrize(
    ("sequences", "K", "phases", "message"),
    [
        ([[0, 1]], 2, 1, "needs a set"),
        (QCSS([[[0, 1], [1, 0]]], 2), 2, 1, "each member has 2 rows"),
        (QCSS([[0] * 6], 2), 4, 1, "divide the period 6, but K = 4. Nearby divisors: 2, 3, 6"),
        (QCSS([[0] * 6], 2), 0, 1, "K must be at least 1"),
        (QCSS([[0] * 6], 2), 2.0, 1, "K must be a whole number"),
        (QCSS([[0] * 6], 2), 2, 3, "phases must be in 1..K"),
        (QCSS([[0] * 6], 2), 2, 0, "phases must be at least 1"),
    ],
)
def test_interleave_refuses_bad_input(sequences, K, phases, message):
    with pytest.raises(InputError, match=message):
        interleave(sequences, K, phases)
