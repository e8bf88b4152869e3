"""What the proof of a result rests on, which is kept in case a certificate is asked for."""

from typing import TYPE_CHECKING, NamedTuple

from ..claim import Claim
from ..members import Indices

if TYPE_CHECKING:  # these load Numba
    from ..correlation.certification import Certification
    from ..correlation.reductions.coset_search import Cosets
    from ..correlation.reductions.maps import Move


class Grounds(NamedTuple):
    claim: Claim | None
    carriers: Indices | None  # of separable flocks
    cosets: "Cosets | None"
    level: float | None  # the witness's |R|² without its weight, if the ties near it are all equal
    maps: list[tuple["Move", int]]  # that show this, each with the partner of member 0
    passes: int  # over conjugate sets, which it takes beside those

    @classmethod
    def of(cls, certification: "Certification", claim: Claim | None) -> "Grounds":
        reductions = certification.reductions
        ties = certification.level, certification.maps, certification.passes
        return cls(claim, reductions.carriers, reductions.cosets, *ties)
