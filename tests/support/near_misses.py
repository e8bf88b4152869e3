"""Sets with a correlation that misses a whole number by less than any float can show."""

from math import comb

import numpy as np

ALPHABET, WHOLE = 120, 8


def hair(alphabet=ALPHABET, power=5):
    """Exponents whose roots add up to (2 − ξ − 1/ξ)^power, which is 1.5·10⁻¹³ by default."""
    exponents = np.arange(-power, power + 1)
    counts = [comb(2 * power, power + e) for e in exponents]
    return np.repeat((exponents + exponents % 2 * alphabet // 2) % alphabet, counts)


def a_hair_above(alphabet=ALPHABET, power=5):
    """Three members of length 1. R₀₁ is WHOLE, and R₀₂ and R₁₂ are WHOLE plus the hair."""
    tiny, minus = hair(alphabet, power), alphabet // 2
    members = np.zeros((3, 2 * len(tiny) + WHOLE, 1), int)
    members[1, len(tiny) : -WHOLE] = minus
    members[2, : len(tiny), 0] = tiny
    members[2, len(tiny) : -WHOLE : 2] = minus
    return members
