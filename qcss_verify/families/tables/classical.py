"""The catalogue entries of eight classical sets."""

from functools import partial
from math import gcd

from ...algebra.integers import divisors
from ...algebra.surds import Surd
from ..builders import classical, complementary
from ..builders.interleaving import Folded
from ..family import CLASSICAL, MU, Family, Formula, always
from ..parameters.choices import Number, NumberList, Switch
from ..parameters.sizes import MAX_DEGREE, FieldSize, WholeSize
from ..parameters.values import Values
from ..series import PRIME_LENGTH, Series

BOTH_KINDS = ("aperiodic", "periodic")
DIGIT_TERMS = "Σ_(i<d) k_i·t_i + Σ_(i<d−1) b_i·t_i + b_(d−1)·t_(m−1) + Σ_(d−1≤i<m−1) t_i·t_(i+1)"
_DIGITS = range(1, MAX_DEGREE + 1)  # more would pass the size limits in any base
LENGTH_DIGITS = Number("m", f"m is in 1..{MAX_DEGREE} (default 1)", lambda v: _DIGITS, lambda v: 1)
FLOCK_DIGITS = Number("d", "d is in 1..m (default m)", lambda v: range(1, v.m + 1), lambda v: v.m)

_RESTATED = "A classical construction, restated here without consulting its paper."
_A_LETTERS = Formula("A", lambda v: v.A)
_BINARY = Formula("2", lambda v: 2)

_classical = partial(Family, section=CLASSICAL, equality=always)
_zero = partial(_classical, claim=Formula("0", lambda v: Surd(0)), field_extension=0)


def _gold_gcd(v: Values) -> int:
    return 1 if v.n % 2 else 2


def _largest_gcd(v: Values) -> int:
    """The largest gcd(u − u′, N): the largest divisor of N modulo which two roots agree."""
    if len(v.roots) == 1:
        return 0
    if v.roots == range(1, v.mu):  # the default, which may be very long
        return 1
    return max(g for g in divisors(v.N) if len({u % g for u in v.roots}) < len(v.roots))


ENTRIES = (
    _zero(
        row="ccc",
        name="complete complementary code",
        definition=f"C[b, k, t] = {DIGIT_TERMS}, b and k below A^d, digits to base A",
        origin=f"{_RESTATED} It gives SciPy's DFT and Hadamard matrices as special cases.",
        size=WholeSize("A", least=2),
        choices=(LENGTH_DIGITS, FLOCK_DIGITS),
        table_params={"A": 2, "m": 8, "d": 4},
        shape=Formula("(A^d, A^d, A^m)", lambda v: (v.A**v.d, v.A**v.d, v.A**v.m)),
        alphabet=_A_LETTERS,
        kinds=BOTH_KINDS,
        builder=lambda v: complementary.digit_codes(v.A, v.m, v.d),
        series=(Series("d = m = 1, A → ∞", excess=None),),
    ),
    _zero(
        row="golay",
        name="Golay pair",
        definition="from the kernel's ±1 pair (u, v), step i = 0..m − 1 makes (W_i·u + v′, "
        "W_i·u − v′), where v′ is v delayed by kernel·D_i",
        origin=f"{_RESTATED} It gives Ga and Gb of IEEE 802.11ad, as a public transcription "
        "lists them.",
        size=WholeSize("m", least=0, most=MAX_DEGREE),
        choices=(
            Number(
                "kernel",
                "kernel is 1, 10 or 26 (default 1)",
                lambda v: tuple(complementary.GOLAY_KERNELS),
                default=lambda v: 1,
                optional=True,
            ),
            NumberList(
                "delays",
                "delays (D) is a permutation of 1, 2, 4, ..., 2^(m − 1) (default ascending)",
                allows=lambda v, delay: 0 < delay < 2**v.m and delay.bit_count() == 1,
                default=lambda v: tuple(2**i for i in range(v.m)),
            ),
            NumberList(
                "signs",
                "signs (W) lists m numbers, each 1 or -1 (default all 1)",
                allows=lambda v, sign: sign in (1, -1),
                default=lambda v: (1,) * v.m,
                may_repeat=True,
            ),
            Switch("reverse", "reverse=true reverses both rows at the end"),
        ),
        table_params={"m": 10},
        shape=Formula("(1, 2, kernel·2^m)", lambda v: (1, 2, v.kernel * 2**v.m)),
        alphabet=_BINARY,
        kinds=BOTH_KINDS,
        builder=complementary.golay_pair,
        series=(Series("m → ∞", excess=None),),
    ),
    _zero(
        row="zccs",
        name="Z-complementary code set",
        definition="C[c·A^d + b, k, t] = ccc[b, k, t mod A^m] + Σ_(i<v) c_i·t_(m+i), c below A^v",
        origin=f"{_RESTATED} No published set was at hand to compare it with.",
        size=WholeSize("A", least=2),
        choices=(
            LENGTH_DIGITS,
            FLOCK_DIGITS,
            Number("v", f"v is in 1..{MAX_DEGREE} (default 1)", lambda v: _DIGITS, lambda v: 1),
        ),
        table_params={"A": 2, "m": 4, "d": 2, "v": 3},
        shape=Formula(
            "(A^(d + v), A^d, A^(m + v))",
            lambda v: (v.A ** (v.d + v.v), v.A**v.d, v.A ** (v.m + v.v)),
        ),
        alphabet=_A_LETTERS,
        kinds=BOTH_KINDS,
        zone=Formula("A^m", lambda v: v.A**v.m),
        builder=lambda v: complementary.digit_codes(v.A, v.m, v.d, v.v),
        series=(Series("d = m = v = 1, A → ∞", excess=None),),
    ),
    _zero(
        row="zcz",
        name="zero correlation zone",
        definition="s_b((h·2^d + k)·2^m + t) = ccc[b, k, t] + h·k at A = 2, h in {0, 1}",
        origin=f"{_RESTATED} No published set was at hand to compare it with.",
        plain=True,
        size=WholeSize("m", least=1, most=MAX_DEGREE),
        choices=(FLOCK_DIGITS,),
        table_params={"m": 5, "d": 4},
        shape=Formula("(2^d, 1, 2^(m + d + 1))", lambda v: (2**v.d, 1, 2 ** (v.m + v.d + 1))),
        alphabet=_BINARY,
        zone=Formula("2^m + 1", lambda v: 2**v.m + 1),
        builder=complementary.zero_zone_sequences,
        series=(Series("d = m → ∞", excess=None),),
    ),
    _classical(
        row="gold",
        name="Gold",
        definition="s_a(t) = Tr(α^t + a·α^(δt)), δ = 2^e + 1, a in GF(q), and one more member "
        "Tr(α^(δt))",
        origin=f"{_RESTATED} Up to shifts and a decimation, it holds the GPS C/A codes.",
        plain=True,
        size=FieldSize(only_p=2, least_n=3, n_not_multiple_of=4),
        choices=(
            Number(
                "e",
                "e is below n, and gcd(e, n) is 1 for odd n and 2 for even n (default that gcd)",
                lambda v: [e for e in range(1, v.n) if gcd(e, v.n) == _gold_gcd(v)],
                default=_gold_gcd,
                optional=True,
            ),
        ),
        table_params={"n": 9},
        shape=Formula("(q + 1, 1, q − 1)", lambda v: (v.q + 1, 1, v.q - 1)),
        alphabet=_BINARY,
        claim=Formula("2^(⌊n/2⌋ + 1) + 1", lambda v: Surd(2 ** (v.n // 2 + 1) + 1)),
        builder=Folded(classical.gold),
        series=(
            Series("n odd", lambda v: v.n % 2 == 1, excess=2),
            Series("n even", lambda v: v.n % 2 == 0, excess=4),
        ),
        classes=lambda v: 2,
    ),
    _classical(
        row="large-kasami",
        name="large Kasami",
        definition="s_(b,j)(t) = Tr(α^t + b·α^((2√q + 1)·t)) + z_j(t), b in GF(q), j below √q, "
        "z_0 = 0, z_j(t) = Tr_m(α^((√q + 1)(t + j − 1))); then √q − ε members without α^t",
        origin=f"{_RESTATED} Up to shifts and a decimation, n = 6 is the set of the sdr library.",
        plain=True,
        size=FieldSize(only_p=2, least_n=4, even_n=True),
        table_params={"n": 8},
        shape=Formula(
            "(√q·(q + 1) − ε, 1, q − 1)",
            lambda v: (v.root_q * (v.q + 1) - (v.n % 4 == 0), 1, v.q - 1),
        ),
        alphabet=_BINARY,
        claim=Formula("2√q + 1", lambda v: Surd(2 * v.root_q + 1)),
        letters=("ε is 1 if 4 divides n, and otherwise 0",),
        builder=Folded(classical.large_kasami),
        series=(Series("q → ∞", excess=4),),
        classes=lambda v: v.root_q + 1,
    ),
    Family(
        row="weil",
        section=CLASSICAL,
        name="Weil",
        definition="s_w(t) = L(t) + L(t + w), L(t) = 1 for a nonzero square mod p and otherwise 0",
        origin=f"{_RESTATED} The GPS L1C pilot codes are members with seven chips inserted.",
        plain=True,
        size=FieldSize(least_p=11, only_n=1),
        choices=(
            NumberList(
                "indices",
                "indices lists different w in 1..(p − 1)/2, one for each member (default all)",
                allows=lambda v, w: 0 < w <= v.p // 2,
                default=lambda v: range(1, v.p // 2 + 1),
                any_length=True,
            ),
        ),
        table_params={"p": 251},
        shape=Formula("((p − 1)/2, 1, p)", lambda v: (len(v.indices), 1, v.p)),
        alphabet=_BINARY,
        claim=Formula("2√p + 5", lambda v: Surd(5, 2, v.p)),
        builder=Folded(classical.weil),
        field_extension=0,
        series=(Series("p → ∞", excess=4),),
    ),
    _classical(
        row="zadoff-chu",
        name="Zadoff-Chu",
        definition="s_u(t) = −u·t·(t + 1)/2 for odd N, and −u·t² for even N, u among the roots",
        origin=f"{_RESTATED} It equals the sequences of the sdr library.",
        plain=True,
        size=WholeSize("N", least=3),
        choices=(
            NumberList(
                "roots",
                "roots lists different u below N and coprime to it, one for each member "
                "(default 1..μ − 1)",
                allows=lambda v, u: 0 < u < v.N and gcd(u, v.N) == 1,
                default=lambda v: range(1, v.mu),
                any_length=True,
            ),
        ),
        table_params={"N": 139},
        shape=Formula("(μ − 1, 1, N)", lambda v: (len(v.roots), 1, v.N)),
        alphabet=Formula("N·gcd(N, 2)", lambda v: v.N * gcd(v.N, 2)),
        claim=Formula("√(g·N)", lambda v: Surd(0, 1, _largest_gcd(v) * v.N)),
        letters=(MU, "g is the largest gcd(u − u′, N) of two roots, or 0 for one root"),
        builder=Folded(classical.zadoff_chu),
        field_extension=0,
        series=(PRIME_LENGTH,),
    ),
)
