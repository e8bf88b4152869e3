"""Sentences that a reader of a verdict should see."""

import numpy as np

from ..correlation.equivalents import equivalent_members
from ..correlation.examination import Examination
from ..correlation.results import Witness

_MOST_NAMED = 10


def on_equivalents(examination: Examination) -> list[str]:
    """Names the members that make the maximum K·N."""
    qcss, best = examination.workspace.qcss, examination.best
    _, K, N = qcss.shape
    if best is None or best.magnitude.floats[0] < K * N:
        return []
    pairs = equivalent_members(examination, _MOST_NAMED)
    notes = [_equivalence(examination, witness) for witness in pairs or [best.witness]]
    if len(pairs) == _MOST_NAMED or (pairs and examination.survey.pairing.group_size > 1):
        notes.append("There may be more such pairs.")
    return notes


def _equivalence(examination: Examination, witness: Witness) -> str:
    i, j, tau = witness.i, witness.j, witness.tau
    x, y = examination.workspace.qcss._members(np.array([i, j]))
    if i != j and np.array_equal(x, y):
        return f"Members {i} and {j} are duplicates."
    same = examination.options.kind == "periodic" and np.array_equal(x, np.roll(y, -tau, axis=1))
    phase = "" if same else ", up to a constant phase"
    if i == j:
        return f"Member {i} repeats itself at shift {tau}{phase}."
    if tau == 0:
        return f"Members {i} and {j} are duplicates{phase}."
    return f"Members {i} and {j} are shift-equivalent, at shift {tau}{phase}."


def on_verdict(verdict: str | None, is_equality: bool) -> list[str]:
    if verdict == "below" and is_equality:
        return ["ϑ_max is strictly below the claim, where the paper printed an equality."]
    if verdict == "undecided":
        return ["The claim lies within the enclosure, among many near-ties: --exact decides it."]
    return []
