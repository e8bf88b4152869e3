"""The constants of the cost model: how many seconds one core takes for each kind of step.

The model chooses the kernel and the size of the tiles, orders a sweep's cases, and decides whether
an exact proof is tried. It never reads a clock, so a measurement repeats bit for bit. A wrong
constant therefore costs time or leaves an enclosure, and cannot make a verdict wrong.

To fit a constant again, time its step on one thread at two sizes, and take the slope. Then run
`make bench ARGS="-k choice"`, which sets the method that the model picks against all the others.
The cycles of each FFT butterfly stand in correlation/methods/radices.py.
"""

# Reading and preparing members.
ENTRY_SECONDS = 1e-9  # to build one entry and read it once
PACKING_SECONDS = 3e-9  # to lay out one entry for the direct or the bit-sliced kernel
LOOKUP_SECONDS = 5e-10  # to turn one exponent into a complex number for the spectral kernel

# The kernels.
CYCLE_SECONDS = 3.5e-10  # of the processor; the spectral kernels count their work in cycles
DIRECT_TERM_SECONDS = 6e-10  # to add one term of a correlation
DIRECT_SHIFT_SECONDS = 2e-8  # to start and finish the sum at one shift
WORD_SECONDS = 1.2e-9  # to count the bits of one vector of words
NATIVE_WORD_SECONDS = 4.4e-10  # the same where the processor has an instruction for it
SCREEN_TILE_SECONDS = 1e-3  # to start the search for the pairs of a tile that pass the screen
SCREEN_PAIR_SECONDS = 3e-9  # to test one pair in that search

# Python's work around the kernels.
SETUP_SECONDS = 5e-3  # of any measurement, however small
LAUNCH_SECONDS = 1e-4  # to call a kernel
PEAK_SECONDS = 1e-9  # to store and read the maximum of one pair
POWER_SECONDS = 2e-9  # to hand one |R|² to Python and read it

# The search for maps of a set onto itself.
MAP_GUESS_SECONDS = 4e-7  # to try one (v, s) on the samples
MAP_SECONDS = 2e-3  # to start the search for one map
MAP_ENTRY_SECONDS = 5e-9  # to prove a map on one entry
POINT_SECONDS = 6e-11  # the least that a map saves for each pair, shift and row

# Exact arithmetic.
PRODUCT_SECONDS = 2e-8  # to multiply two terms of polynomials in NumPy
FLINT_SECONDS = 1e-6  # for each coefficient of a product in FLINT
SLICE_SECONDS = 1e-4  # to start one slice of a product that does not fit in memory


def interval_seconds(terms: int, A: int) -> float:
    """Estimate the time to enclose one correlation in an interval. A is 0 for plain values."""
    if A == 0:
        return 2e-4 + 1e-6 * terms
    letters = min(A, terms)
    return 2e-4 + (3e-9 if terms >= A else 4e-8) * terms + 6e-8 * letters + 3e-6 * letters**0.5


def zero_test_seconds(terms: int, A: int) -> float:
    """Estimate the time to prove in Python that two correlations have the same magnitude."""
    return 3e-4 + min(2e-6 * A, 1e-7 * terms**2)


def compiled_zero_test_seconds(terms: int, A: int) -> float:
    """Estimate the time of the same proof in the kernel, which is quadratic in the letters used."""
    letters = min(A, terms)
    return 2e-7 + 1.5e-9 * terms + 6e-9 * A + letters * min(1.5e-10 * A, 1e-9 * letters)
