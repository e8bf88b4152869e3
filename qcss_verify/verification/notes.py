"""Sentences that a reader of a verdict should see."""

from math import sqrt

import numpy as np

from ..claim import Claim
from ..correlation.certification import Certification
from ..correlation.doppler import doppler_witness
from ..correlation.results import Measurement, Witness
from ..members import Members
from .equivalents import equivalent_members, is_full

_MOST_NAMED = 10


def on_equivalents(certification: Certification) -> list[str]:
    """Names the members that make the maximum K·N."""
    best, pairing = certification.best, certification.plan.pairing
    if best is None or not is_full(best, certification.workspace):
        return []
    if (D := certification.options.doppler or 1) > 1:
        i, j, tau, f = doppler_witness(best.witness, D)
        other = "itself" if i == j else f"member {j}"
        return [f"Member {i} cannot be told from {other} at shift {tau} and Doppler shift {f}."]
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


def on_changes(
    members: Members, measured: Measurement, claim: Claim | None, verdict: str | None
) -> list[str]:
    """What was done to the user's data on its way in, and whether the verdict could rest on it."""
    changes, (_, K, N) = members.changes, members.shape
    notes = [f"On reading: {warning}." for warning in changes.warnings]
    if changes.scale != 1:
        factor = changes.scale**2
        notes.append(
            f"The entries' common modulus {changes.scale:.9g} was divided out. The result and any "
            f"verdict are about unit entries; the data's own ϑ_max is {factor:.9g} times as large."
        )
    if changes.moved:
        # By Cauchy and Schwarz, for errors of norm at most √(K·N)·moved in each of two members.
        effect = 2 * changes.moved * sqrt(K * N * members.energy) + K * N * changes.moved**2
        target = "roots of unity" if members.alphabet else "floats"
        note = (
            f"Entries were moved by up to {changes.moved:.2g} to the nearest {target}, which are "
            f"what is measured. That can change a correlation by up to {effect:.2g}"
        )
        if claim and verdict:
            is_near = measured.lower - effect <= claim.value <= measured.upper + effect
            note += (
                ", and so could overturn this verdict"
                if is_near
                else ", too little to change the verdict"
            )
        if members.alphabet:
            note += ". --notation values, or as_they_are=True, measures the entries as given"
        notes.append(f"{note}.")
    if verdict == "violated" and changes.narrow_type:
        notes.append(
            f"The exponents came as {changes.narrow_type}, whose arithmetic may have wrapped round "
            "in silence. Compute them in int64, as the tables of qv.field are."
        )
    return notes


def on_verdict(verdict: str | None, certification: Certification) -> list[str]:
    if certification.rounding:
        return [
            "Plain values are rounded when they are given a Doppler shift, which can change a "
            f"correlation by up to {certification.rounding:.2g}. The interval allows for that."
        ]
    if verdict == "undecided":
        return ["The claim lies within the enclosure, among many near-ties: --exact decides it."]
    return []
