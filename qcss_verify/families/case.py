"""One admissible set of a family: all that is known of it before it is built."""

from dataclasses import dataclass
from typing import Any

from ..algebra.polynomials import field_polynomial
from ..bounds import effective_zone
from ..claim import Claim
from ..qcss import QCSS, with_recipe
from .errata import Erratum
from .family import Family
from .parameters.sizes import FieldSize
from .parameters.spelling import assignments
from .parameters.values import Shape, Values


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
    family: Family
    values: Values

    @property
    def row(self) -> int | str:
        return self.family.row

    @property
    def params(self) -> dict[str, Any]:
        """The one spelling of these parameters: p and n for q, and no optional default."""
        params: dict[str, Any] = self.family.size.params(self.values)
        for choice in self.family.choices_as_spelt:
            if choice.is_spelt(self.values):
                value = getattr(self.values, choice.name)
                params[choice.name] = list(value) if choice.is_list else value
        return params

    @property
    def label(self) -> str:
        """The row and the parameters, as a command takes them."""
        return f"{self.row} {assignments(self.params)}"

    @property
    def shape(self) -> Shape:
        return self.family.shape.at(self.values)

    @property
    def alphabet(self) -> int:
        return self.family.alphabet.at(self.values)

    @property
    def claim(self) -> Claim:
        formula, v = self.family.claim, self.values
        square = formula.at(v).squared()
        return Claim(square, formula.text, self.family.equality(v), self.kinds, self.zone)

    @property
    def kinds(self) -> tuple[str, ...]:
        """The kinds of correlation that the claim speaks of. The first is the default."""
        return self.family.kinds

    @property
    def zone(self) -> int | None:
        return self.family.zone.at(self.values) if self.family.zone else None

    def scope(self, kind: str | None = None, zone: int | None = None) -> tuple[str, int | None]:
        """The kind and the zone to measure: those given, and else the family's own."""
        return self.kinds[0] if kind is None else kind, self.zone if zone is None else zone

    def is_claimed(self, kind: str, zone: int | None) -> bool:
        """Whether this kind and zone are the very correlations that the claim speaks of."""
        N = self.shape[2]
        same_shifts = effective_zone(N, kind, zone) == effective_zone(N, kind, self.zone)
        return kind in self.kinds and same_shifts

    @property
    def reconstruction(self) -> bool:
        """Whether the paper lists this set without its formula."""
        spelt_out = self.family.spelt_out
        return self.family.in_paper and not (spelt_out and spelt_out(self.values))

    @property
    def printed(self) -> Printed:
        M, K, N = self.shape
        figures: dict[str, Any] = {"M": M, "K": K, "N": N, "alphabet": self.alphabet}
        figures["theta"] = self.claim.value
        for misprint in self.family.misprints:
            if misprint.applies(self.values):
                figures.update(misprint.figures(self.values))
        return Printed(**figures)

    @property
    def errata(self) -> tuple[Erratum, ...]:
        return tuple(each.erratum for each in self.family.misprints if each.applies(self.values))

    @property
    def remarks(self) -> tuple[str, ...]:
        return tuple(each.text for each in self.family.remarks if each.at(self.values))

    @property
    def built_shape(self) -> Shape:
        """The shape of what measuring builds: of a product, that is the sequences alone."""
        M, K, N = self.shape
        return M, 1 if self.family.product else K, N

    @property
    def orbit(self) -> int:
        """The expected number of pairs that one stands for by maps. For time estimates only."""
        return self.family.orbit(self.values)

    @property
    def classes(self) -> int:
        """The expected number of whole cosets and leftover members. For time estimates only."""
        return self.family.classes(self.values) if self.family.classes else self.shape[0]

    def field_polynomial(self) -> str | None:
        """The polynomial whose root is α, or None for a set that uses no α."""
        v, extension = self.values, self.family.field_extension
        if not (extension and isinstance(self.family.size, FieldSize)):
            return None
        return str(field_polynomial(v.p, extension * v.n))

    def build(self) -> QCSS:
        return with_recipe(self.family.builder(self.values), "build", self.row, **self.params)

    def __repr__(self) -> str:
        return f"Case({self.label})"
