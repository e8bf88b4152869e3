"""A claimed ϑ_max, held exactly."""

from dataclasses import dataclass
from math import sqrt

from .algebra.surds import Surd


@dataclass(frozen=True)
class Claim:
    """The nonnegative number whose square is `square`."""

    square: Surd
    text: str  # as a reader would write it: "(q + √q)/2"
    equality: bool = False  # stated as ϑ_max = …, not as a bound
    kinds: tuple[str, ...] = ("periodic",)  # that it speaks of; the first is the default
    zone: int | None = None  # it speaks of the shifts with |τ| < zone

    @classmethod
    def of(cls, value: Surd, text: str, equality: bool = False) -> "Claim":
        return cls(value.squared(), text, equality)

    @property
    def value(self) -> float:
        return sqrt(float(self.square))

    @property
    def scope_text(self) -> str:
        """The correlations that it speaks of: "periodic correlation at every shift"."""
        shifts = "every shift" if self.zone is None else f"the shifts with |τ| < {self.zone}"
        return f"{' and '.join(self.kinds)} correlation at {shifts}"

    @property
    def statement(self) -> str:
        """The text with its relation: "≤ √q + 1"."""
        return f"{'=' if self.equality else '≤'} {self.text}"
