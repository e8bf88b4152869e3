"""Tiles cover each pair once."""

from hypothesis import given
from hypothesis import strategies as st

from qcss_verify.correlation.plan.pairing import Pairing, Tiling


@given(st.integers(1, 90), st.integers(1, 9), st.integers(1, 5))
def test_tiles_are_the_upper_triangle_once(M, side, band):
    tiling, blocks = Tiling(Pairing.of_all(M), side, band), -(-M // side)
    tiles = sorted(tiling.blocks(index) for index in range(tiling.count))
    assert tiles == [(a, b) for a in range(blocks) for b in range(a, blocks)]
