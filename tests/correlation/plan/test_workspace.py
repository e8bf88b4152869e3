"""A measurement keeps to its memory."""

import tracemalloc

import pytest

import qcss_verify as qv


@pytest.mark.parametrize(
    ("row", "arguments"),
    [
        (8, {"n": 8}),
        (8, {"n": 7, "symmetry": False}),
        (9, {"q": 256}),
        (9, {"q": 128, "method": "bitsliced", "symmetry": False}),
        (9, {"q": 128, "method": "direct"}),
        (14, {"n": 9, "K": 2}),
        (14, {"n": 8, "K": 2, "distribution": True}),
        (17, {"N": 47}),
    ],
)
def test_the_working_memory_is_bounded(row, arguments):
    memory = 12 * 2**20
    qv.verify(row, memory=memory, **arguments)  # compiles
    tracemalloc.start()
    try:
        qv.verify(row, memory=memory, **arguments)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < memory
