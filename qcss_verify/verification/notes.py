"""The sentences that a reader of a verdict should see. Each has a code, by which programs know it.

docs/reference.md lists the codes. A sentence may be reworded, but a code never changes.
"""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..algebra.surds import Surd
from ..claim import Claim
from ..correlation.doppler import doppler_rounding
from ..correlation.joining import Maximum
from ..correlation.passes.maxima import Peak, locate
from ..correlation.passes.tiles import PackedTile, TileStage
from ..correlation.passes.witnesses import ExactWitness
from ..correlation.plan.workspace import Workspace
from ..correlation.results import Measurement, Witness
from ..members import NO_ALPHABET, Members
from .result import Note

_MOST_NAMED = 10


@dataclass(frozen=True, eq=False)
class FullPeaks(TileStage):
    """The stage that lists the first few pairs (i, j) of each tile that reach `floor`."""

    label = "naming equivalent members"
    floor: float

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        tile, order = PackedTile(self.plan, index, workspace), self.plan.pairing.order
        rows, columns = np.nonzero(tile.cross_peaks() >= np.float64(self.floor))
        pairs = np.column_stack([order[tile.rows[rows]], order[tile.columns[columns]]])
        return np.sort(pairs[:_MOST_NAMED], axis=1)


def notes_on_equivalents(maximum: Maximum) -> list[Note]:
    """Name members that are the same up to a shift and a constant phase, and so reach K·N."""
    part, (_, K, N) = maximum.leader, maximum.members.shape
    plan, witness = part.plan, maximum.witness

    def is_full(found: ExactWitness) -> bool:
        return found.magnitude.has_square(Surd((K * N) ** 2))

    if not (
        witness and part.best and maximum.members.alphabet != NO_ALPHABET and is_full(part.best)
    ):
        return []
    ending = f": the {plan.scope.name} correlation reaches K·N."
    if maximum.options.scope.bins > 1:
        i, j, tau, f = witness
        other = "itself" if i == j else f"member {j}"
        text = f"Member {i} cannot be told from {other} at shift {tau} and Doppler shift {f:g}"
        return [Note("equivalent", text + ending)]
    outcomes = part.run_stage(FullPeaks(plan, part.floor_under(K * N)), in_order=True)
    pairs = sorted(islice((pair for each in outcomes for pair in each.tolist()), _MOST_NAMED))
    outcomes.close()
    located = (locate(plan, Peak(0, i, j), True, part.workspace) for i, j in pairs)
    found = [each for each in located if is_full(part.evaluate(each))]
    notes = [
        Note("equivalent", _equivalence(maximum, each) + ending) for each in found or [witness]
    ]
    if len(found) == _MOST_NAMED or (found and len(plan.pairing.rows) < len(plan.pairing.order)):
        text = f"There may be more such pairs under {plan.scope.name} correlation."
        notes.append(Note("more-equivalent", text))
    return notes


def _equivalence(maximum: Maximum, witness: Witness) -> str:
    """Say how the two members of this witness are the same."""
    i, j, tau = witness.i, witness.j, witness.tau
    x, y = maximum.members.take(np.array([i, j]))
    if i != j and np.array_equal(x, y):
        return f"Members {i} and {j} are duplicates"
    same = maximum.leader.plan.scope.is_periodic and np.array_equal(x, np.roll(y, -tau, axis=1))
    phase = "" if same else ", up to a constant phase"
    if i == j:
        return f"Member {i} repeats itself at shift {tau}{phase}"
    if tau == 0:
        return f"Members {i} and {j} are duplicates{phase}"
    return f"Members {i} and {j} are shift-equivalent, at shift {tau}{phase}"


def notes_on_changes(
    members: Members, measured: Measurement, claim: Claim | None, verdict: str | None
) -> list[Note]:
    """Return notes on what was done to the user's data, and whether the verdict may rest on it."""
    changes = members.changes
    notes = [Note("reading", f"On reading: {warning}.") for warning in changes.warnings]
    if changes.scale != 1:
        text = (
            f"The entries' common modulus {changes.scale:.9g} was divided out. The result and any "
            f"verdict are about unit entries; the data's own ϑ_max is {changes.scale**2:.9g} times "
            "as large."
        )
        notes.append(Note("scaled", text))
    if changes.moved:
        effect, target = (
            members.moved_correlation,
            "roots of unity" if members.alphabet else "floats",
        )
        text = (
            f"Entries were moved by up to {changes.moved:.2g} to the nearest {target}, which are "
            f"what is measured. That can change a correlation of any kind by up to {effect:.2g}"
        )
        if claim and verdict:
            if not measured.lower - effect <= claim.value <= measured.upper + effect:
                text += ", too little to change the verdict"
            elif changes.is_declared:
                text += ". The verdict is about those roots, as --alphabet asks"
            else:
                text += ", and so could overturn any verdict"
                if members.alphabet:
                    text += f". If you mean exactly those roots, give --alphabet {members.alphabet}"
        if members.alphabet:
            text += ". --notation values, or as_they_are=True, measures the entries as given"
        notes.append(Note("moved", f"{text}."))
    if verdict == "violated" and changes.narrow_type:
        text = (
            f"The exponents came as {changes.narrow_type}, whose arithmetic may have wrapped round "
            "in silence. Compute them in int64, as the tables of qv.field are."
        )
        notes.append(Note("narrow-type", text))
    return notes


def notes_on_interval(verdict: str | None, maximum: Maximum) -> list[Note]:
    """Return a note on the rounding of Doppler shifts, or else on an undecided claim."""
    scope = maximum.options.scope
    if rounding := doppler_rounding(maximum.members, scope):
        text = (
            "Plain values are rounded when they are given a Doppler shift, which can change the "
            f"{scope.name} correlation by up to {rounding:.2g}. The interval allows for that."
        )
        return [Note("doppler-rounding", text)]
    if verdict == "undecided" and not maximum.members.changes.moved:
        text = (
            f"The claim lies within the enclosure of the {scope.name} correlation, among many "
            "near-ties: --exact decides it."
        )
        return [Note("near-ties", text)]
    return []
