"""Sentences that a reader of a verdict should see."""

import numpy as np

from ..correlation.certification import Certification
from ..correlation.results import Witness
from .equivalents import equivalent_members, is_full

_MOST_NAMED = 10


def on_equivalents(certification: Certification) -> list[str]:
    """Names the members that make the maximum K·N."""
    best, pairing = certification.best, certification.plan.pairing
    if best is None or not is_full(best, certification.workspace):
        return []
    pairs = equivalent_members(certification, _MOST_NAMED)
    notes = [_equivalence(certification, witness) for witness in pairs or [best.witness]]
    if len(pairs) == _MOST_NAMED or (pairs and len(pairing.rows) < len(pairing.order)):
        notes.append("There may be more such pairs.")
    return notes


def _equivalence(certification: Certification, witness: Witness) -> str:
    i, j, tau = witness.i, witness.j, witness.tau
    x, y = certification.workspace.members.take(np.array([i, j]))
    if i != j and np.array_equal(x, y):
        return f"Members {i} and {j} are duplicates."
    same = certification.options.kind == "periodic" and np.array_equal(x, np.roll(y, -tau, axis=1))
    phase = "" if same else ", up to a constant phase"
    if i == j:
        return f"Member {i} repeats itself at shift {tau}{phase}."
    if tau == 0:
        return f"Members {i} and {j} are duplicates{phase}."
    return f"Members {i} and {j} are shift-equivalent, at shift {tau}{phase}."


def on_verdict(verdict: str | None, narrow_type: str | None) -> list[str]:
    if verdict == "violated" and narrow_type:
        return [
            f"The exponents came as {narrow_type}, whose arithmetic may have wrapped round in "
            "silence. Compute them in int64, as the tables of qv.field are."
        ]
    if verdict == "undecided":
        return ["The claim lies within the enclosure, among many near-ties: --exact decides it."]
    return []
