"""One admissible set of a family: all that is known of it before it is built."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ..algebra.fields import conway_polynomial, polynomial_text
from ..claim import Claim, square_of
from ..errors import InputError
from ..formulas.formula import Formula
from ..qcss import QCSS, members_of, with_recipe
from ..scope import Kinds, Scope
from .building import built_set
from .errata import Erratum, Misprint
from .family import Family
from .parameters.sizes import Shape, Values
from .parameters.spelling import assignments


@dataclass(frozen=True)
class Printed:
    """The paper's figures at a case's parameters, with M scaled by the phases."""

    M: int
    K: int
    N: int
    alphabet: int
    theta: float


@dataclass(frozen=True, repr=False)
class Case:
    """A family at admissible parameters.

    Its shape, alphabet and claim are known without building it.
    """

    family: Family
    values: Values
    shape: Shape
    alphabet: int

    @property
    def row(self) -> int | str:
        return self.family.row

    @property
    def params(self) -> dict[str, Any]:
        """The parameters in their one spelling, by which stores know the case: p and n in place of
        q, and no optional default.
        """
        params: dict[str, Any] = self.family.size.params(self.values)
        for choice in self.family.choices_as_spelt:
            if choice.is_spelt(self.values):
                value = self.values[choice.name]
                params[choice.name] = (
                    list(value) if choice.is_list or isinstance(value, tuple) else value
                )
        return params

    @property
    def label(self) -> str:
        """The row and the parameters, as a command takes them."""
        return f"{self.row} {assignments(self.params)}"

    @cached_property
    def claim(self) -> Claim:
        """The family's claim at this case. Code that can do without one asks `is_claimed`."""
        family = self.family
        if family.claim is None:
            raise InputError(f"{family.title} has no claim. Sweep it, and `guess` may propose one")
        try:
            square = square_of(family.claim, self.values)
        except InputError as error:
            raise InputError(
                f"{family.location or family.title}: cannot use the claim {family.claim.text} at "
                f"{assignments(self.params)}: {error}"
            ) from None
        return Claim(square, family.claim.text, self._meets(family.equality))

    @property
    def kinds(self) -> tuple[str, ...]:
        """The kinds of correlation that the claim covers. The first is the default."""
        return self.family.kinds

    @property
    def zone(self) -> int | None:
        zone = self.family.zone
        return zone.whole(self.values) if zone else None

    @property
    def doppler(self) -> int | None:
        doppler = self.family.doppler
        return doppler.whole(self.values) if doppler else None

    @cached_property
    def scope(self) -> Scope:
        """All the correlations that the claim covers."""
        return Scope(self.kinds, self.zone, self.doppler)

    def scope_with(self, kind: Kinds | None = None, **given: int | None) -> Scope:
        """Return the scope to measure: the values that are given, and else the family's own."""
        given = {name: value for name, value in given.items() if value is not None}
        return replace(self.scope, kind=self.kinds[0] if kind is None else kind, **given)

    @property
    def scope_text(self) -> str:
        """What the claim covers: "periodic correlation at every shift"."""
        shifts = "every shift" if self.zone is None else f"the shifts with |τ| < {self.zone}"
        shifts += f" and the Doppler shifts with |f| < {self.doppler}" if self.doppler else ""
        return f"{' and '.join(self.kinds)} correlation at {shifts}"

    def is_claimed(self, scope: Scope) -> bool:
        return self.family.claim is not None and self.scope.includes(scope, self.shape[2])

    @property
    def reconstruction(self) -> bool:
        """Whether the paper lists this set without its formula."""
        return self.family.in_paper and not self._meets(self.family.spelt_out)

    @property
    def printed(self) -> Printed:
        M, K, N = self.shape
        figures: dict[str, Any] = {"M": M, "K": K, "N": N, "alphabet": self.alphabet}
        figures["theta"] = self.claim.value
        for misprint in self._misprints():
            for name, text in misprint.figures.items():
                figure = Formula(text, self.family.scope).whole(self.values)
                figures[name] = float(figure) if name == "theta" else figure
        return Printed(**figures)

    @property
    def errata(self) -> tuple[Erratum, ...]:
        return tuple(each.erratum for each in self._misprints())

    def _misprints(self) -> list[Misprint]:
        return [each for each in self.family.misprints if self._meets(each.cases)]

    def _meets(self, condition: Formula | str | bool) -> bool:
        if isinstance(condition, str):
            condition = Formula(condition, self.family.scope)
        return condition if isinstance(condition, bool) else condition.holds(self.values)

    @property
    def remarks(self) -> tuple[str, ...]:
        return tuple(text for text, cases in self.family.remarks.items() if self._meets(cases))

    @property
    def built_shape(self) -> Shape:
        """The shape of what a measurement builds. For a product, that is the sequences alone."""
        M, K, N = self.shape
        return M, 1 if self.family.product else K, N

    @property
    def orbit(self) -> int:
        """The expected number of pairs that one stands for by maps. For time estimates only."""
        return self.family.orbit.whole(self.values) if self.family.orbit else 1

    @property
    def classes(self) -> int:
        """The expected number of whole cosets and leftover members. For time estimates only."""
        return self.family.classes.whole(self.values) if self.family.classes else self.shape[0]

    def field_polynomial(self) -> str | None:
        """Return the polynomial whose root is α, or None for a set that uses no α."""
        v, extension = self.values, self.family.field_extension
        return polynomial_text(conway_polynomial(v["p"], extension * v["n"])) if extension else None

    def build(self, read_all: bool = False) -> QCSS:
        """Build the set. With `read_all`, a user's set gets the fingerprint of its entries."""
        qcss = built_set(self.family, self.values, self.shape, self.alphabet, read_all)
        # A user's builder may change or vanish, so its sets are pickled entry by entry.
        return qcss if self.family.is_own else with_recipe(qcss, "build", self.row, **self.params)

    def fingerprint(self) -> str | None:
        """Build a user's set anew, and return the hash of all its entries."""
        return members_of(self.build(read_all=True)).fingerprint

    def __hash__(self) -> int:
        return hash((self.row, self.shape))

    def __repr__(self) -> str:
        return f"Case({self.label})"
