"""The claimed ratio along a path, as SymPy expands it. Only `limit.py` imports this module.

Every letter becomes an expression in one variable x that tends to infinity. The square of the ratio
is then mostly a quotient of sums of powers of x, whose leading terms decide everything.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from functools import cache, partial
from typing import Any, NamedTuple

import sympy
from sympy import Expr, Integer, Rational, Symbol, log

from ..algebra.integers import divisors, factors, least_factor
from ..bounds import LONG, codebook, limiting_square
from ..errors import InputError
from ..formulas.formula import MAX_BITS, Formula, number_in
from ..formulas.syntax import Node, parse, written
from .huge_cases import SMALL, Derived, Undecided
from .parameters.sizes import FieldSize, Values
from .paths import Path

x = Symbol("x", positive=True)
_P_AND_N_APART = "it depends on p and n apart: fix one of them, as in n=1 or p=2"


class Term(NamedTuple):
    """coefficient·x^exponent. The coefficient may hold log x, and letters that stay fixed."""

    coefficient: Expr
    exponent: Expr


def expansion(path: Path) -> Derived:
    """Derive those fields of a `Limit` that follow from the formulas. They are not yet checked."""
    letters = _Letters(path)
    M, K, N = (letters.certain(formula) for formula in path.family.shape)
    doppler = letters.certain(path.family.doppler) if path.family.doppler else 1
    shape = [M * doppler, K, N]  # each Doppler shift of a member counts as another member
    assert path.family.claim
    claim = letters.certain(path.family.claim)
    zone = letters.zone(N)
    V, D = codebook((M * doppler, K, N), path.scope, zone)
    if letters.sign(V - D) <= 0:
        raise InputError(f"along {path.name} the sets have too few members for any lower bound")

    # Welch's bound is (K·N)²·(V/D − 1)/(V − 1). See `_weighted` for the aperiodic kind.
    square, is_exact = claim**2 * D * (V - doppler) / ((K * N) ** 2 * (V - D)), True
    if path.scope.is_aperiodic:
        square, is_exact = _weighted(path, letters, shape, claim, zone)
    limit, term = _limit_and_term(letters, square)
    if path.scope.is_aperiodic and limit is not sympy.oo and not _has_rate(shape, zone, term):
        term = None

    fields = {"limit": _number(limit), "limit_text": _limit_text(limit, is_exact)}
    fields |= {"expansion": fields["limit_text"], "condition": _condition(letters, shape, claim)}
    # An exponent such as log 2/log 3 has no plain form.
    term_fields = (
        _term_fields(letters, limit, term, N) if term and term.exponent.is_Rational else {}
    )
    term_at = None
    if term and term_fields and not letters.varies(term.coefficient):
        term_at = partial(letters.value_at, term.coefficient * x**term.exponent)
    free = sorted(letters.free, key=str)

    @cache
    def limit_with(*values: int) -> Decimal:
        value = limit.subs(dict(zip(free, values, strict=True)))
        if not value.is_extended_real:
            raise Undecided(f"it depends on {_listed(letters.free)}: give a value")
        return Decimal("inf" if value.is_infinite else str(value.evalf(400)))

    return Derived(
        fields,
        term_fields,
        lambda v: limit_with(*(v[each.name] for each in free)),
        term_at,
        _whole_roots(leading(each).coefficient for each in (square, claim, V - D)),
        Decimal(0 if is_exact else "1e-4"),
    )


def _whole_roots(coefficients: Iterable[Expr]) -> set[int]:
    """Find the whole numbers from SMALL on at which a factor in one free parameter is 0."""
    found = set()
    for coefficient in coefficients:
        for factor in sympy.Mul.make_args(sympy.factor(coefficient)):
            base = factor.as_base_exp()[0]
            if len(base.free_symbols) == 1 and base.is_polynomial():
                roots = sympy.roots(base, *base.free_symbols, filter="Z")
                found |= {int(each) for each in roots if each >= SMALL}
    return found


def _weighted(
    path: Path, letters: "_Letters", shape: list[Expr], claim: Expr, zone: Expr | None
) -> tuple[Expr, bool]:
    """Return the squared ratio to Levenshtein's weighted bound, and whether it is in closed form.

    Sine weights of length L have S ≈ π²/(8L) and T ≈ L/4. So the bound's square is about
    K·N·(1 − L/(4N) − π²·K·N/(8·L·M)), which at the best L is K·N·(1 − π·√(K/(8M))). That tends to
    K·N if some L within the zone is o(N) and has K·N = o(L·M).
    """
    M, K, N = shape
    excess = claim**2 / (K * N)
    if leading(K * N / (M * (zone or N))).exponent.is_negative:
        crowding = leading(K / M)
        deficit = sympy.pi * sympy.sqrt(crowding.coefficient / 8) * x ** (crowding.exponent / 2)
        return excess * (1 + deficit), True
    # If M/K tends to a constant F there is no closed form, so the bound is evaluated at K = N =
    # 10⁶.
    F, exponent = leading(M / K)
    if zone or exponent != 0 or not F.is_number or F <= 1 or not leading(N).exponent.is_positive:
        raise Undecided("the weighted bound has no known expansion for these shapes")
    long = (int(F * LONG), LONG, LONG)
    square = limiting_square(long, path.scope, path.family.of_complete_codes)
    return excess * Rational(float(LONG**2 / square)), False


def _has_rate(shape: list[Expr], zone: Expr | None, term: Term | None) -> bool:
    """Tell whether the term outweighs all that `_weighted` leaves out, which is K/M and 1/N."""
    M, K, N = shape
    crowding, length = leading(K / M).exponent, leading(N).exponent
    if term is None or zone or not crowding.is_negative:
        return False
    return bool((term.exponent - crowding).is_positive and (term.exponent + length).is_positive)


def _limit_and_term(letters: "_Letters", square: Expr) -> tuple[Expr, Term | None]:
    """Return the limit of √square and the leading term of the difference.

    For an infinite limit, that term is the growth.
    """
    coefficient, exponent = letters.certain_term(square)
    if exponent.is_positive or exponent.is_negative:
        limit = sympy.oo if exponent.is_positive else Integer(0)
        return limit, Term(sympy.sqrt(coefficient), exponent / 2)
    if exponent != 0:
        raise Undecided(f"it depends on {_listed(exponent.free_symbols)}: give a value")
    if coefficient.has(x):
        return sympy.sqrt(sympy.limit(coefficient, x, sympy.oo)), None
    limit = sympy.sqrt(coefficient)
    try:
        # ratio − limit = (ratio² − limit²)/(ratio + limit).
        difference, exponent = leading(square - coefficient)
    except Undecided:
        return limit, None
    return limit, Term(difference / (2 * limit), exponent) if difference else None


def _term_fields(letters: "_Letters", limit: Expr, term: Term, N: Expr) -> dict[str, Any]:
    (coefficient, exponent), (scale, growth) = term, leading(N)
    variable = letters.variable
    in_length = growth.is_positive and growth.is_number and not scale.has(x)
    rate = exponent / growth if in_length else None
    if variable not in ("p", "q", "N") and rate is not None and not coefficient.has(x):
        variable, coefficient, exponent = "N", coefficient / scale**rate, rate
    elif letters.base is not None and variable not in ("p", "q"):
        variable = f"{letters.base}^{variable}"
    letter = Symbol(f"({variable})", positive=True)
    shown = sympy.radsimp(coefficient)
    if "^" in variable:  # The logarithm of 2^m is written with m.
        shown = shown.subs(log(x), Symbol(letters.variable, positive=True) * log(letters.base))
    size = sympy.factor(shown.subs(x, letter) * letter**exponent)
    if letters.varies(coefficient):
        sign, text = "+", f"O({_text(letter**exponent)})"
    else:
        sign, text = ("−", _text(-size)) if size.could_extract_minus_sign() else ("+", _text(size))
    return {
        "variable": variable,
        "coefficient": _number(coefficient),
        "exponent": float(exponent),
        "rate": None if rate is None else float(rate),
        "expansion": f"{_limit_text(limit)} {sign} {text}"
        if limit is not sympy.oo and limit != 0
        else text,
    }


def _condition(letters: "_Letters", shape: list[Expr], claim: Expr) -> str | None:
    """Say how the parameters that were left free may vary without changing the limit.

    ratio² is claim²/(K·N) times (1 − 1/(M·N))/(1 − K/M). If the free parameters enter neither the
    first factor nor M, then only K/M can tell of them.
    """
    M, K, N = shape
    free = letters.free
    if not free:
        return None
    others = sympy.cancel(claim**2 / (K * N)).free_symbols | M.free_symbols
    # A remainder, a zone or a comparison may hide a parameter.
    is_plain = not (letters.bounded or letters.path.family.zone or letters.has_compared_free)
    if not others & free and is_plain and leading(K / M).exponent.is_negative:
        return "K = o(M)"
    return f"{_listed(free)} fixed"


def leading(expression: Expr) -> Term:
    """Return the term that the expression approaches as x grows. That of 0 is 0."""
    (a, i), (b, j) = map(_leading_of_sum, sympy.together(expression).as_numer_denom())
    return Term(sympy.factor(a / b), sympy.expand(i - j))


def _leading_of_sum(expression: Expr) -> Term:
    by_exponent: dict[Expr, Expr] = defaultdict(lambda: Integer(0))
    for term in sympy.Add.make_args(sympy.expand(expression)):
        powers = [each.as_base_exp() for each in sympy.Mul.make_args(term)]
        exponent = sympy.Add(*(power for base, power in powers if base == x))
        coefficient = sympy.Mul(*(base**power for base, power in powers if base != x))
        if coefficient.subs(log(x), sympy.Dummy()).has(x) or exponent.has(x):
            return _leading_by_series(expression)
        by_exponent[exponent] += coefficient
    terms = [Term(c, exponent) for exponent, c in by_exponent.items() if not _is_zero(c)]
    for term in terms:
        if all(other is term or (term.exponent - other.exponent).is_positive for other in terms):
            return term
    if terms:
        letters = set().union(*(term.exponent.free_symbols for term in terms))
        raise Undecided(f"it depends on {_listed(letters)}: give a value")
    return Term(Integer(0), Integer(0))


def _leading_by_series(expression: Expr) -> Term:
    """Find the leading term by SymPy's series, which roots of sums such as √(x − 1) need."""
    t = sympy.Dummy(positive=True)
    coefficient, exponent = expression.subs(x, 1 / t).leadterm(t)
    if coefficient.has(t) or exponent.has(t) or _is_zero(coefficient):
        raise Undecided("the formulas do not grow as powers")
    return Term(coefficient, -exponent)


def _is_zero(constant: Expr) -> bool:
    """Tell whether a constant is 0. Nested roots can hide that from `expand`."""
    answer = (
        constant.equals(0) if constant.is_number and not constant.is_Rational else constant == 0
    )
    if answer is None:
        raise Undecided(f"SymPy cannot tell whether {constant} is 0")
    return bool(answer)


class _Letters:
    """A family's letters along one path, each as an expression in x."""

    def __init__(self, path: Path) -> None:
        assert path.growing is not None
        self.path = path
        self.variable: str = path.growing  # the letter that x stands for
        self.base: Expr | None = None  # where x stands for base^variable instead
        self.free: set[Symbol] = set()  # parameters without a value, which stay fixed
        # Remainders and the like, which vary along the path but stay bounded.
        self.bounded: dict[Symbol, str] = {}
        self.has_compared_free = False  # whether min, max or abs took a free parameter as fixed
        self._unknown_p = sympy.Dummy("p", positive=True)
        self._equations = {each.sides[0].tree: each.sides[1].tree for each in self._stated()}
        self._growing: Expr = x
        self._size = self._size_letters()
        # In 2^m, it is that power which grows as the other sizes do.
        powers = (
            each for formula in path.family.shape for each in self.of(formula.tree).atoms(sympy.Pow)
        )
        self.base = next(
            (each.base for each in powers if each.exp.has(x) and each.base.is_Integer), None
        )
        if self.base is not None:
            self._growing = log(x) / log(self.base)

    def _stated(self) -> list[Formula]:
        """List the equations among the family's conditions, and then the path's, which take
        precedence.
        """
        equations = [each for each in self.path.family.where if each.tree.operator == "="]
        usable = (
            each for each in equations if not each.sides[0].parameters & each.sides[1].parameters
        )
        return [*usable, *self.path.equations.values()]

    def _size_letters(self) -> dict[str, Expr]:
        """Express p, n and q in x, for a family over a field."""
        size, equations = self.path.size, self.path.equations
        if not isinstance(size, FieldSize):
            return {}
        if not all(
            equations[name].sides[1].text.isdigit()
            for name in "pnq"
            if name in equations and name not in self.path.given
        ):
            raise Undecided("p, n and q can be fixed only at numbers")
        p, n = size.only_p, size.only_n
        if "q" in equations:
            p, n = factors(int(equations["q"].sides[1].text))[0]
        if n:
            letters = {"p": Integer(p) if p else x, "n": Integer(n)}
            letters["q"] = letters["p"] ** n
        else:
            self.variable, prime = "q", Integer(p) if p else self._unknown_p
            letters = {"p": prime, "n": log(x) / log(prime), "q": x}
        return {name: each for name, each in letters.items() if not self.path.family.choice(name)}

    def of(self, node: Node) -> Expr:
        """Convert a formula's tree to a SymPy expression."""
        if node.operator == "number":
            return Rational(number_in(node))
        if node.operator == "letter":
            return self._letter(node)
        if node.operator == "if":
            return self._chosen(*node.operands)
        if node.operator == "legendre":
            return self._bounded(written(node), is_signed=True)
        a, *others = map(self.of, node.operands)
        b = others[0] if others else a
        if node.operator in ("abs", "min", "max"):  # whose operands may be free of x once expanded
            a, b = sympy.expand(a), sympy.expand(b)
            self.has_compared_free |= a.has(*self.free) or b.has(*self.free)
            if a.has(self._unknown_p) or b.has(self._unknown_p):
                raise Undecided(_P_AND_N_APART)
        match node.operator:
            case "+" | "−":
                return a + b if node.operator == "+" else a - b
            case "·" | "beside" | "/":
                return a / b if node.operator == "/" else a * b
            case "minus":
                return -a
            case "^" if a == -1 and not b.is_number:
                return self._bounded(written(node), is_signed=True)
            case "√" | "^":
                return _power(a, b if others else Rational(1, 2))
            case "abs" | "min" | "max" if not (a.has(x) or b.has(x)) and self.varies(a, b):
                return self._bounded(written(node), is_signed=node.operator != "abs")
            case "abs":
                return a if self.sign(a) >= 0 else -a
            case "min" | "max":
                return a if (self.sign(a - b) >= 0) == (node.operator == "max") else b
            case "floor" | "ceil":
                return self._floor(a, node) if node.operator == "floor" else -self._floor(-a, node)
            case "mod" if not b.has(x):
                return sympy.expand(a - b * self._floor(a / b, node))
            case "gcd" if a.is_Integer and b.is_Integer:
                return sympy.gcd(a, b)
            # A fixed number bounds the gcd only if it is not 0.
            case "gcd" if any(
                not (n.has(x, self._unknown_p) or n.is_zero or self.varies(n)) for n in (a, b)
            ):
                return self._bounded(written(node))
            case "lpf" if a.is_Integer and 1 < a < 2**64:
                return Integer(least_factor(int(a)))
        raise Undecided(f"{written(node)} varies irregularly along this path")

    def _chosen(self, first: Node, condition: Node, second: Node) -> Expr:
        """Convert a choice. Where its condition keeps changing, a limit must serve both values."""
        if condition.operator in ("<", "≤", ">", "≥"):
            left, right = map(self.of, condition.operands)
            if (gap := sympy.expand(left - right)).free_symbols == {x}:
                return self.of(
                    first if (self.sign(gap) > 0) == (condition.operator in ">≥") else second
                )
        a, b = self.of(first), self.of(second)
        return b + (a - b) * self._bounded(written(condition))

    def _letter(self, node: Node) -> Expr:
        name, family = node.text, self.path.family
        if name in self._size:
            return self._size[name]
        if name == self.path.growing:
            return self._growing
        if node in self._equations:
            return self.of(self._equations[node])
        choice = family.choice(name)
        if meaning := family.scope[name] or (choice and choice.default):
            return self.of(meaning.tree)
        if choice is None:
            raise Undecided(f"{name} has no formula along this path")
        self.free.add(symbol := Symbol(name, positive=True, integer=True))
        return symbol

    def _floor(self, a: Expr, node: Node) -> Expr:
        a = sympy.cancel(a)
        if not a.has(x, self._unknown_p, *self.bounded):
            return sympy.floor(a)
        for number, modulus, remainder in self._remainders():
            for divisor in divisors(modulus):
                if (offset := sympy.expand(a * divisor - number)).is_Integer:
                    return a - Rational((remainder + offset) % divisor, divisor)
        return a - self._bounded(written(node))

    def _remainders(self) -> list[tuple[Expr, int, int]]:
        """List each number whose remainder is known along the path, with the modulus and the
        remainder.
        """
        known = [
            (self.of(left.operands[0]), int(left.operands[1].text), int(right.text))
            for left, right in self._equations.items()
            if re.fullmatch(
                r"\w+ mod [1-9][0-9]{0,5} = [0-9]+", f"{written(left)} = {written(right)}"
            )
        ]
        size = self.path.size
        if isinstance(size, FieldSize) and (size.only_p or size.only_n or size.least_p > 2):
            parity = 0 if size.only_p == 2 else 1
            known += [(self._size[letter], 2, parity) for letter in "pq"]
        return known

    def varies(self, *expressions: Expr) -> bool:
        return any(each.free_symbols & self.bounded.keys() for each in expressions)

    def _bounded(self, text: str, is_signed: bool = False) -> Symbol:
        symbol = (
            Symbol(f"<{text}>", real=True) if is_signed else Symbol(f"<{text}>", nonnegative=True)
        )
        self.bounded[symbol] = text
        return symbol

    def value_at(self, expression: Expr, v: Values) -> Decimal:
        """Evaluate an expression at the values of a case, to a few digits."""
        size = v[self.variable] if self.base is None else self.base ** v[self.variable]
        values = {x: size, **{each: v[each.name] for each in self.free}}
        value = expression.xreplace({key: sympy.Float(n, 20) for key, n in values.items()}).evalf()
        return Decimal(str(value) if value.is_finite and value.is_real else "inf")

    def certain(self, formula: Formula) -> Expr:
        """Convert a formula, or raise Undecided unless it grows alike in every case of the path."""
        expression = self.of(formula.tree)
        if expression.has(self._unknown_p):
            raise Undecided(_P_AND_N_APART)
        self.certain_term(expression)
        return expression

    def certain_term(self, expression: Expr) -> Term:
        term = leading(expression)
        varying = (term.coefficient.free_symbols | term.exponent.free_symbols) & self.bounded.keys()
        if varying:
            texts = " and ".join(sorted(self.bounded[each] for each in varying))
            raise Undecided(f"it depends on the rounding or the remainder in {texts}")
        return term

    def sign(self, expression: Expr) -> int:
        """Return the sign for all large x. A remainder that may vanish counts as positive."""
        value = self.certain_term(expression).coefficient if expression.has(x) else expression
        value = sympy.limit(value, x, sympy.oo) if value.has(x) else sympy.expand(value)
        if value.is_extended_nonnegative or value.is_extended_nonpositive:
            return 0 if value == 0 else 1 if value.is_extended_nonnegative else -1
        if value.free_symbols <= self.free and not expression.has(self._unknown_p):
            raise Undecided(f"it depends on {_listed(value.free_symbols)}: give a value")
        raise Undecided("a formula changes its sign along this path")

    def zone(self, N: Expr) -> Expr | None:
        """Return the zone or, as `effective_zone` does, None if it leaves out no shift."""
        if self.path.family.zone is None:
            return None
        Z = self.certain(self.path.family.zone)
        covers_all = Z - N if self.path.scope.is_aperiodic else 2 * Z - N - 1
        return None if self.sign(covers_all) >= 0 else Z


def _power(base: Expr, exponent: Expr) -> Expr:
    if exponent.has(log(x)):  # p^n is q
        fixed, growing = sympy.expand(exponent).as_independent(x, as_Add=True)
        logarithm = sympy.expand_log(log(base), force=True, factor=True)
        degree = sympy.expand(growing * logarithm / log(x))
        return _power(base, fixed) * (sympy.exp(degree * log(x)) if degree.has(x) else x**degree)
    constant = exponent.as_coeff_Add()[0]
    digits = max((abs(each.p) + each.q for each in base.atoms(Rational)), default=1).bit_length()
    if abs(constant) * digits > 4 * MAX_BITS:  # Python cannot be interrupted within one power
        raise Undecided("an exponent is too large")
    return base**exponent


def _number(value: Expr) -> float | None:
    return float(value) if value.is_number and value.is_finite else None


def _limit_text(limit: Expr, is_exact: bool = True) -> str:
    """Write a limit as a paper would: √(3/2), where SymPy writes √6/2."""
    if limit is sympy.oo:
        return "∞"
    if not is_exact and limit.is_number:
        return f"{float(limit):.4f}"
    square = sympy.factor(limit**2)
    is_root = not limit.is_rational_function() or (square.is_Rational and not limit.is_Rational)
    return written(parse(f"√({square})")) if is_root else _text(limit)


def _text(expression: Expr) -> str:
    text = written(parse(str(expression.subs(sympy.pi, Symbol("π")))))
    return re.sub(r"log·([A-Za-z0-9]+)", r"log(\1)", text)  # the grammar takes log for a letter


def _listed(symbols: set[Symbol]) -> str:
    return " and ".join(sorted(symbol.name for symbol in symbols))
