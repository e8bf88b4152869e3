"""The sizes beyond which a set is refused. docs/reference.md lists them."""

from .errors import TooLargeError, excerpt

MAX_MEMBERS = 2**24
MAX_MEMBER_ENTRIES = 2**24  # keeps 4·|R|² exact in a float64
MAX_ENTRIES = 2**40
MAX_ALPHABET = 2**26  # an exact value is a dense vector of this length
MAX_RESIDENT_ENTRIES = 2**31


def require_at_most(name: str, value: int, limit: int) -> None:
    if value > limit:
        raise TooLargeError(
            f"too large: {name} is {excerpt(value)}, and the limit is "
            f"2^{limit.bit_length() - 1} = {limit}"
        )


def require_within_limits(M: int, K: int, N: int, alphabet: int) -> None:
    require_at_most("the set size M", M, MAX_MEMBERS)
    require_at_most("the size K·N of one member", K * N, MAX_MEMBER_ENTRIES)
    require_at_most("the number of entries M·K·N", M * K * N, MAX_ENTRIES)
    require_at_most("the alphabet size", alphabet, MAX_ALPHABET)
