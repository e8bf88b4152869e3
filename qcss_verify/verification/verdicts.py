"""The verdict on a claim, and the notes that a reader should see beside it."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

import numpy as np

from ..algebra.surds import Surd
from ..claim import UNIT_ENTRIES, Claim
from ..correlation.certification import Certification
from ..correlation.doppler import doppler_rounding, doppler_witness
from ..correlation.passes.maxima import Peak, locate
from ..correlation.passes.tiles import PackedTile, TileStage
from ..correlation.passes.witnesses import ExactWitness
from ..correlation.plan.workspace import Workspace
from ..correlation.results import Measurement, Witness
from ..members import NO_ALPHABET, Members

# Seconds of one core that near-ties may take when the user has not asked for an exact result.
TIE_SECONDS = 60.0
# For a user's own set, this long is spent on ruling out a tiny violation behind "attained".
OWN_SET_TIE_SECONDS = 10.0
_TIE_SECONDS_ENTRIES = 10**10  # a larger set, which took longer itself, gets more in proportion


def verdict_on(claim: Claim, certification: Certification, is_own_set: bool) -> str | None:
    """Judge a claim, and look more closely at the near-ties if the verdict needs that.

    Every comparison is exact. Return None if there is no nontrivial correlation, and so nothing to
    judge.
    """
    if certification.best is None:
        return None
    verdict = _verdict_so_far(claim, certification)
    for look_closer in (certification.narrow, certification.decide_ties):
        if verdict == "undecided":
            look_closer(_time_limit(certification))
            verdict = _verdict_so_far(claim, certification)
    if verdict == "attained" and is_own_set:
        certification.decide_ties(OWN_SET_TIE_SECONDS)
        verdict = _verdict_so_far(claim, certification)
    return verdict


def rests_on_rounding(value: float, measured: Measurement, members: Members) -> bool:
    """Tell whether ϑ_max may lie on either side of a value for the entries as they were given.

    Where the user has given the alphabet, its roots are the entries.
    """
    effect = 0.0 if members.changes.is_declared else members.moved_correlation
    return effect > 0 and measured.lower - effect <= value <= measured.upper + effect


def _time_limit(certification: Certification) -> float:
    """Return the seconds of one core that the near-ties of this set may take."""
    entries = len(certification.plan.pairing.order) * certification.plan.terms
    return TIE_SECONDS * max(1, entries / _TIE_SECONDS_ENTRIES)


def _verdict_so_far(claim: Claim, certification: Certification) -> str:
    """Judge the claim by the present witness and upper bound."""
    assert certification.best is not None
    least, most = claim.span or (claim.square, claim.square)
    if certification.rounding:  # the witness is that of a set with rounded entries
        low, high = (Fraction(end) ** 2 for end in certification.interval())
        if most.compare(low) < 0:
            return "violated"
        return "below" if least.compare(high) > 0 else "undecided"
    magnitude = certification.best.magnitude
    if (sign := magnitude.compare_square(most)) > 0:
        return "violated"
    if sign == 0 or (claim.span and magnitude.compare_square(least) >= 0):
        return "attained"
    if certification.is_exact or least.compare(Fraction(certification.upper) ** 2) > 0:
        return "below"
    return "undecided"


def is_perfect(certification: Certification) -> bool | None:
    """Tell whether every nontrivial correlation is exactly 0; None if undecided or there
    is none.
    """
    if certification.best is None:
        return None
    if certification.rounding:
        return False if certification.interval()[0] > 0 else None
    if certification.best.magnitude.has_square(Surd(0)):
        certification.decide_ties(_time_limit(certification))
    if not certification.best.magnitude.has_square(Surd(0)):
        return False
    return True if certification.is_exact else None


# --- Members that are the same up to a shift and a constant phase: their correlation is K·N.


@dataclass(frozen=True, eq=False)
class FullPeaks(TileStage):
    """The stage that lists the first few pairs (i, j) of each tile that reach `floor`."""

    label = "naming equivalent members"
    floor: float
    most: int

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        tile, order = PackedTile(self.plan, index, workspace), self.plan.pairing.order
        rows, columns = np.nonzero(tile.cross_peaks() >= np.float64(self.floor))
        pairs = np.column_stack([order[tile.rows[rows]], order[tile.columns[columns]]])
        return np.sort(pairs[: self.most], axis=1)


def is_full(found: ExactWitness | None, workspace: Workspace) -> bool:
    """Tell whether a correlation of roots of unity is exactly K·N, the most that it can be."""
    _, K, N = workspace.members.shape
    has_alphabet = workspace.members.alphabet != NO_ALPHABET
    return has_alphabet and found is not None and found.magnitude.has_square(Surd((K * N) ** 2))


def equivalent_members(certification: Certification, most: int) -> list[Witness]:
    """List some pairs of members that are the same up to a shift and a constant phase."""
    plan, workspace = certification.plan, certification.workspace
    _, K, N = workspace.members.shape
    stage = FullPeaks(plan, certification.floor_under(K * N), most)
    outcomes = certification.run_stage(stage, in_order=True)
    pairs = sorted(islice((pair for outcome in outcomes for pair in outcome.tolist()), most))
    outcomes.close()
    witnesses = (locate(plan, Peak(0, i, j), True, workspace) for i, j in pairs)
    return [each for each in witnesses if is_full(certification.evaluate(each), workspace)]


# --- Sentences that a reader of a verdict should see.

_MOST_NAMED = 10


def notes_on_equivalents(certification: Certification) -> list[str]:
    """Return notes that name the members that make the maximum K·N."""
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
    """Say how the two members of this witness are the same."""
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


def notes_on_changes(
    members: Members, measured: Measurement, claim: Claim | None, verdict: str | None
) -> list[str]:
    """Return notes on what was done to the user's data, and whether the verdict may rest on it."""
    changes = members.changes
    notes = [f"On reading: {warning}." for warning in changes.warnings]
    if changes.scale != 1:
        factor = changes.scale**2
        notes.append(
            f"The entries' common modulus {changes.scale:.9g} was divided out. The result and any "
            f"verdict {UNIT_ENTRIES}; the data's own ϑ_max is {factor:.9g} times as large."
        )
    if changes.moved:
        effect = members.moved_correlation
        target = "roots of unity" if members.alphabet else "floats"
        note = (
            f"Entries were moved by up to {changes.moved:.2g} to the nearest {target}, which are "
            f"what is measured. That can change a correlation by up to {effect:.2g}"
        )
        if claim and verdict:
            is_near = measured.lower - effect <= claim.value <= measured.upper + effect
            if not is_near:
                note += ", too little to change the verdict"
            elif changes.is_declared:
                note += ". The verdict is about those roots, as --alphabet asks"
            else:
                note += ", and so could overturn any verdict"
        if members.alphabet:
            note += ". --notation values, or as_they_are=True, measures the entries as given"
        notes.append(f"{note}.")
    if verdict == "violated" and changes.narrow_type:
        notes.append(
            f"The exponents came as {changes.narrow_type}, whose arithmetic may have wrapped round "
            "in silence. Compute them in int64, as the tables of qv.field are."
        )
    return notes


def notes_on_interval(verdict: str | None, certification: Certification) -> list[str]:
    """Return a note on the rounding of Doppler shifts, or else on an undecided claim."""
    members = certification.workspace.members
    if rounding := doppler_rounding(members, certification.options.doppler):
        return [
            "Plain values are rounded when they are given a Doppler shift, which can change a "
            f"correlation by up to {rounding:.2g}. The interval allows for that."
        ]
    if verdict == "undecided" and not members.changes.moved:
        return ["The claim lies within the enclosure, among many near-ties: --exact decides it."]
    return []
