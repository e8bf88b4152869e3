"""Measures one kind of correlation, which ends with lower ≤ |R(witness)| ≤ ϑ_max ≤ upper.

The steps are: find and prove reductions, evaluate the tiles in floating point, evaluate the best
(i, j, τ) exactly, and decide the near-ties. If there is time for the last step, the witness is
proven to be the maximum. Otherwise the result is an enclosure.
"""

import logging
import math
from datetime import timedelta
from fractions import Fraction
from functools import cached_property, reduce

import numpy as np

from ..members import NO_ALPHABET
from .passes.conjugates import ConjugateProof
from .passes.maxima import Maxima, Peak, Peaks, locate
from .passes.ties import ExactTies, Narrowing, NearTies, TieReview
from .passes.tiles import SLACK, TilePlan
from .passes.witnesses import ExactWitness, exact_witness, larger
from .plan.options import Options
from .plan.stages import StageRunner
from .plan.workspace import Workspace
from .reductions.finding import Reductions, find_reductions
from .reductions.maps import AffineMap
from .results import Witness

_log = logging.getLogger(__name__)
_TASK_SECONDS = 5


def enclosed(
    workspace: Workspace, options: Options, run_stage: StageRunner, known: Reductions | None
) -> "Certification":
    """Measure under the known reductions, or find them. The near-ties are left undecided."""
    for index_two in (True, False):
        reductions = known or find_reductions(workspace, options, run_stage, index_two)
        plan = TilePlan.of(workspace, options, reductions.pairing, reductions.weights)
        stage = Maxima(plan)
        peaks = stage.gathered(run_stage(stage))
        # The reduction of index 2 mixes autocorrelations with cross-correlations. If an
        # autocorrelation is the highest, the cross maximum is unknown, so measure again without it.
        is_cross_highest = peaks.cross and peaks.cross.power == peaks.power
        if known or is_cross_highest or "index-2" not in reductions.symmetries:
            break
    return Certification(workspace, run_stage, reductions, plan, peaks)


class Certification:
    """A measurement in progress: the best witness so far, and a bound `upper` on every |R|.

    `narrow` and `decide_ties` bring the two together. Their `time_limit` is in seconds of one core
    as the cost model estimates them. No clock is read, so a result can be repeated.
    """

    def __init__(
        self,
        workspace: Workspace,
        run_stage: StageRunner,
        reductions: Reductions,
        plan: TilePlan,
        peaks: Peaks,
    ) -> None:
        self.workspace, self.run_stage = workspace, run_stage
        self.reductions, self.plan, self._peaks = reductions, plan, peaks
        self.auto = peaks.auto and self._witness_of(peaks.auto, is_cross=False)
        self.cross = peaks.cross and self._witness_of(peaks.cross, is_cross=True)
        self.best = self.cross or self.auto
        if self.auto and self.cross:
            auto, cross = (part.magnitude.square_interval() for part in (self.auto, self.cross))
            self.best = self.auto if auto.low > cross.high else self.cross
        self.upper = (math.sqrt(peaks.power) + plan.error) * SLACK
        self.upper = min(self.upper, float(workspace.members.energy))
        self.is_exact = self._is_pinned_down()
        self.symmetries = reductions.symmetries
        self.maps: list[tuple[AffineMap, int]] = []  # those of a proof by conjugates
        self.passes = 1  # the passes over all pairs that such a proof takes
        self._tie_counts: dict[float, list[int]] = {}  # of each task, by floor

    def evaluate(self, witness: Witness) -> ExactWitness:
        """Evaluate one correlation of this set exactly."""
        return exact_witness(witness, self.plan, self.workspace)

    def _witness_of(self, peak: Peak, is_cross: bool) -> ExactWitness:
        """Find the shift of a peak and evaluate it exactly.

        Raise if the value disagrees with the kernel's.
        """
        found = self.evaluate(locate(self.plan, peak, is_cross, self.workspace))
        # The shift was found in a second evaluation, which may rank two close ones otherwise.
        computed, error = math.sqrt(peak.power), 3 * self.plan.error
        lower, upper = found.magnitude.lower, found.magnitude.upper
        if computed > (upper + error) * SLACK or lower > (computed + error) * SLACK:
            raise RuntimeError(
                f"the {self.plan.correlator.name} kernel gave {computed} at "
                f"{found.witness}, but the exact value is {lower}"
            )
        return found

    def _is_pinned_down(self) -> bool:
        """Tell whether the witness's magnitude is the only one that is possible up to `upper`."""
        if self.best is None:
            return True
        square, room = self.best.magnitude.square_interval().low, Fraction(self.upper) ** 2
        if self.workspace.members.has_whole_squares:
            return square + 1 > room
        return square >= room

    def floor_under(self, magnitude: float) -> float:
        """Return the least power that the kernel can compute for at least this true magnitude."""
        return max(magnitude / SLACK - self.plan.error * SLACK, 0) ** 2 / SLACK

    def narrow(self, time_limit: float) -> None:
        """Lower `upper` to the last digits of a float, if that is cheaper than deciding ties."""
        costs = [each.seconds_each(self.plan, self.workspace) for each in (Narrowing, ExactTies)]
        if not self.is_exact and costs[0] < costs[1]:
            self._review(Narrowing, time_limit)

    def decide_ties(self, time_limit: float = math.inf) -> None:
        """Prove which is the maximum, by conjugates or tie by tie, unless both take too long."""
        if self.is_exact:
            return
        one_by_one = self._likely_seconds(ExactTies)
        # Try conjugates if they are the quicker way, then tie by tie, and then conjugates with the
        # whole time limit. A proof that has failed is not repeated.
        self.is_exact = (
            self._by_conjugates(min(time_limit, one_by_one))
            or (one_by_one <= time_limit and self._review(ExactTies, time_limit))
            or self._by_conjugates(time_limit)
        )

    @cached_property
    def _conjugate_proof(self) -> ConjugateProof:
        return ConjugateProof(self.plan, self.reductions.finder, self.workspace, self.run_stage)

    def _by_conjugates(self, time_limit: float) -> bool:
        """Try the proof by conjugates within the time limit, and tell whether it succeeded."""
        assert self.best is not None
        if self.workspace.members.alphabet == NO_ALPHABET or self.plan.pass_seconds > time_limit:
            return False
        floor = self.floor_under(self.best.magnitude.lower)
        contenders = self._conjugate_proof.contenders(self.best, floor, self.upper, time_limit)
        if contenders is None:
            return False
        self._adopt(reduce(larger, contenders, self.best))
        self.symmetries += ("conjugates",)
        self.maps, self.passes = self._conjugate_proof.maps, self._conjugate_proof.latest.cosets
        return True

    def _near_ties(self) -> NearTies:
        assert self.best is not None
        return NearTies.of(self.plan, self._peaks, self.floor_under(self.best.magnitude.lower))

    def _likely_seconds(self, review: type[TieReview]) -> float:
        """Estimate the time to review all near-ties.

        It assumes that each tied pair has as many as the witness's pair.
        """
        assert self.best is not None
        ties, (i, j, _) = self._near_ties(), self.best.witness
        powers = self.plan.pair_powers(i, j, self.workspace)
        is_near = powers >= ties.floor
        # Of an autocorrelation, τ = 0 is left out, and only one of τ and −τ is looked at.
        in_pair = int(is_near.sum()) if i != j else int(is_near[1:].sum()) / 2
        others = max(ties.pair_count * in_pair - 1, 0)
        return 2 * ties.seconds + others * review.seconds_each(self.plan, self.workspace)

    def _review(self, review: type[TieReview], time_limit: float) -> bool:
        """Review every near-tie and keep the largest as `best`.

        Return False, without reviewing any, if that would take too long.
        """
        assert self.best is not None
        ties = self._near_ties()
        if ties.floor not in self._tie_counts:
            if ties.seconds > time_limit:
                return False
            self._tie_counts[ties.floor] = [int(count) for (count,) in self.run_stage(ties)]
        counts = self._tie_counts[ties.floor]
        each = review.seconds_each(self.plan, self.workspace)
        if sum(counts) == 1:  # the witness itself
            self.is_exact = True
            return True
        if sum(counts) * each > time_limit:
            return False
        seconds = sum(counts) * each / self.workspace.threads
        if time_limit == math.inf and seconds > _TASK_SECONDS:
            duration = timedelta(seconds=round(seconds))
            _log.info("Deciding %d near-ties exactly takes about %s.", sum(counts), duration)
        parts = max(1, math.ceil(max(counts, default=0) * each / _TASK_SECONDS))
        outcomes = np.concatenate(list(self.run_stage(review(ties, self.best.witness, parts))))
        if not 0 < outcomes["seen"].sum() == sum(counts):  # the witness is one of them
            raise RuntimeError(f"{outcomes['seen'].sum()} near-ties were seen, of {sum(counts)}")
        self.upper = min(self.upper, float(outcomes["upper"].max()))
        others = (each for each in review.contenders(outcomes) if each != self.best.witness)
        self._adopt(reduce(larger, map(self.evaluate, others), self.best))
        return True

    def _adopt(self, best: ExactWitness) -> None:
        """Make this the best witness, and the best auto- or cross-correlation as the case is."""
        self.best = best
        if best.witness.i != best.witness.j:
            self.cross = best
        elif best is not self.cross:
            self.auto = best

    @property
    def level(self) -> float | None:
        """The witness's |R|² without its weight if conjugates prove its near-ties equal,
        else None.

        On a lattice they do so at once, since each |R|² is its own only conjugate.
        """
        is_shown = self.plan.correlator.is_lattice or "conjugates" in self.symmetries
        return self.best.unweighted.nearest**2 if self.best and is_shown else None
