"""Where the paper prints something other than what is built."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Erratum:
    where: str
    printed: str
    built: str
    reason: str


@dataclass(frozen=True)
class Misprint:
    """An erratum, the cases that it concerns, and the figures that the paper prints for them."""

    erratum: Erratum
    figures: Mapping[str, str] = field(default_factory=dict)  # formulas in the row's letters
    cases: str | bool = True  # a condition, or all or none


def erratum_text(erratum: Mapping[str, str], with_reason: bool = True) -> str:
    """Word an erratum, given as a result holds it, for every output that people read."""
    text = "{where} prints {printed}; built: {built}.".format_map(erratum)
    return f"{text} {erratum['reason'].rstrip('.')}." if with_reason else text


ROW_1_SHAPE = Misprint(
    Erratum(
        "Table 1 row 1",
        "M = 2^n − 1, N = 2^n, A = 2(2^n − 1)",
        "M = 2^n, N = 2^n − 1, A = 4(2^n − 1)",
        "A Singer set of size 2^(n−1) − 1 lives in Z_(2^n − 1), and Family A is quaternary; "
        "the printed ϑ is then met exactly for even n.",
    ),
    {"M": "q − 1", "N": "q", "alphabet": "2(q − 1)"},
)
ROW_1_ODD_DEGREE = Misprint(
    Erratum(
        "Table 1 row 1",
        "ϑ = (2^n + 2^(n/2))/2",
        "ϑ ≤ (2^n + 2^(n/2))/2 for odd n",
        "The maximum is smaller for odd n: n = 5 gives 18.111 against 18.828.",
    ),
    cases="n mod 2 = 1",
)
ROW_4_CLAIM = Misprint(
    Erratum(
        "Table 1 row 4",
        "ϑ = p^n·(p^(2n) + 3)",
        "ϑ ≤ p^(n/2)·(p^n + 3)",
        "The printed value exceeds K·N, which no correlation can; the corrected one is met at "
        "q = 5.",
    ),
    {"theta": "q(q² + 3)"},
)
KASAMI_SIZE = Misprint(
    Erratum(
        "Table 1 row 11, Table 2 no. 6",
        "M = 2^(n/2) + 1",
        "M = 2^(n/2)",
        "The small Kasami set has one member for each element of GF(2^(n/2)).",
    ),
    {"M": "M + M/√q"},  # one more member for each phase
)
CHIRP_SIZE = Misprint(
    Erratum("Table 2 no. 4", "M = μ", "M = μ − 1", "The roots u must be nonzero and differ mod μ."),
    {"M": "μ"},
)
# The tables print these sets correctly, so no result carries this erratum; `list` shows it.
MIXED_INDEX = Misprint(
    Erratum(
        "Proposition 5",
        "j in [q − 2], which has q − 2 elements",
        "q − 1 members, j = 0..q − 2",
        "The proposition's own parameters and its worked example have q − 1 members.",
    ),
    cases=False,
)
