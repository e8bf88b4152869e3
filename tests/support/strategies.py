"""Random sets that favour the corners."""

import numpy as np
from hypothesis import strategies as st

# Either side of the vector widths, of a word of bits, and of each kind of radix.
SIZES = st.sampled_from([1, 1, 2, 3, 5, 7, 8, 9, 15, 16, 17, 31, 33])
FLOCKS = st.sampled_from([1, 1, 2, 3, 4, 17])
LENGTHS = st.sampled_from([1, 1, 2, 2, 3, 4, 5, 7, 8, 11, 13, 16, 17, 31, 32, 33, 34, 47, 64, 65])
ALPHABETS = st.sampled_from([1, 2, 3, 4, 5, 6, 8, 30, 255, 2046, 65537, 200003])
KINDS = st.sampled_from(["periodic", "aperiodic", "odd"])
ZONES = st.none() | st.integers(1, 20)
# The parameters of one small set of each row.
SMALL_ROWS = {
    1: {"n": 4},
    2: {"p": 11},
    3: {"q": 13},
    4: {"q": 4},
    5: {"q": 11},
    6: {"q": 25},
    7: {"q": 4},
    8: {"n": 4},
    9: {"q": 16},
    10: {"q": 81, "K": 2},
    11: {"n": 8, "K": 3},
    12: {"q": 81, "K": 4},
    13: {"n": 6, "K": 3},
    14: {"n": 5, "K": 2},
    15: {"p": 11, "K": 2},
    16: {"q": 64, "K": 3},
    17: {"N": 25},
    18: {"N": 7},
}


@st.composite
def sets(draw, alphabets=ALPHABETS, sizes=SIZES, lengths=LENGTHS):
    shape, alphabet = (draw(sizes), draw(FLOCKS), draw(lengths)), draw(alphabets)
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    return rng.integers(0, alphabet, shape), alphabet


def method_and_set(**limits):
    return st.one_of(
        st.tuples(st.sampled_from(["auto", "direct", "spectral"]), sets(**limits)),
        st.tuples(st.just("bitsliced"), sets(st.sampled_from([2, 4]), **limits)),
    )


def random_set(shape, alphabet, seed=0):
    return np.random.default_rng(seed).integers(0, alphabet, shape)
