"""The parameters of one set, in the paper's letters."""

from typing import NamedTuple

from ...algebra.integers import factors

Shape = tuple[int, int, int]


class Values(NamedTuple):
    """A family reads the letters that it has. The others keep these defaults."""

    p: int = 0
    n: int = 0
    q: int = 0
    N: int = 0
    r: int = 0
    K: int = 0
    phases: int = 1
    subset: tuple[int, ...] = ()  # empty for the first K elements
    rho: tuple[int, ...] = ()  # empty for the identity
    delete: int = 0

    @property
    def size(self) -> int:
        """The parameter that a family grows with."""
        return self.q or self.N

    @property
    def mu(self) -> int:
        """μ, the least prime factor of N."""
        return factors(self.N)[0][0]

    @property
    def root_q(self) -> int:
        """√q, for even n."""
        return self.p ** (self.n // 2)
