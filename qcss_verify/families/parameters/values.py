"""The parameters of one set, in the letters of its formulas."""

from typing import TYPE_CHECKING, Any

from ...algebra.integers import least_factor

Shape = tuple[int, int, int]


class Values:
    """Any letters, as attributes. They never change, and equal letters make equal Values.

    >>> v = Values(p=3).with_(d=2)
    >>> v.p**v.d
    9
    """

    size: int  # the parameter that the family grows with
    # A sequence set shares its builder with its interleaving, and so has these too.
    K: int = 1
    phases: int = 1

    def __init__(self, **letters: object) -> None:
        self.__dict__ = letters

    def with_(self, **letters: object) -> "Values":
        return Values(**self.__dict__ | letters)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Values) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(frozenset(vars(self).items()))

    def __repr__(self) -> str:
        return f"Values({vars(self)})"

    if TYPE_CHECKING:

        def __getattr__(self, letter: str) -> Any: ...

    @property
    def mu(self) -> int:
        """μ, the least prime factor of N."""
        return least_factor(self.N)

    @property
    def root_q(self) -> int:
        """√q, for even n."""
        return int(self.p ** (self.n // 2))


def field_values(p: int, n: int) -> Values:
    return Values(p=p, n=n, q=p**n, size=p**n)
