"""One measurement from start to end: reductions, tiles, the exact witness, and near-ties."""

import logging
import math
import time
from datetime import timedelta
from fractions import Fraction
from functools import reduce

import numpy as np

from ..algebra.surds import Surd
from ..qcss import QCSS
from .methods.costs import require_method_applies
from .passes.distribution import Distribution
from .passes.exact_ties import ExactTies, Narrowing
from .passes.maxima import Maxima, locate
from .passes.near_ties import TieCount, TieReview
from .passes.tiles import TilePlan
from .passes.witnesses import ExactWitness, evaluated, larger
from .plan.options import Options
from .plan.pairing import Pairing
from .plan.stages import Progress, Runner, watched
from .plan.workspace import Workspace
from .reductions.coset_proof import proven_pairing
from .reductions.separable import separable_weights
from .results import Measurement, Witness

_log = logging.getLogger(__name__)
_TASK_SECONDS = 5
# Widens a bound by more than the few roundings made in applying it.
_SLACK = 1 + 2.0**-49


def certify(
    qcss: QCSS, options: Options, runner: Runner | None = None, progress: Progress | None = None
) -> "Certification":
    """Measures a set."""
    return Certification(qcss, options, runner, progress)


class Certification:
    """The maxima of a set. `settle` can then narrow the enclosure to an exact value."""

    def __init__(
        self,
        qcss: QCSS,
        options: Options,
        runner: Runner | None = None,
        progress: Progress | None = None,
    ) -> None:
        require_method_applies(options.method, qcss.alphabet)
        self._started = time.perf_counter()
        self.options = options
        self.workspace = Workspace(qcss, options.threads, options.memory)
        self.outcomes = watched(self.workspace, runner, progress)
        self.plan = self._plan()
        stage = Maxima(self.plan)
        peaks = stage.gathered(self.outcomes(stage))
        self._auto, self._cross = (
            peak and self.evaluate(locate(self.plan, peak, bool(part), self.workspace))
            for part, peak in enumerate(peaks)
        )
        for peak, candidate in zip(peaks, (self._auto, self._cross), strict=True):
            if peak and candidate:
                self._require_agreement(peak.power, candidate)
        parts = [part for part in (self._cross, self._auto) if part]
        self.best = max(parts, key=lambda part: part.magnitude.floats[1], default=None)
        _, K, N = qcss.shape
        highest = math.sqrt(max((peak.power for peak in peaks if peak), default=0))
        self.upper = min((highest + self.plan.error) * _SLACK, float(K * N))
        self.is_exact = self._is_pinned_down()
        self._tie_counts: dict[float, list[int]] = {}  # of each tile, by floor
        if options.exact:
            self.decide_ties()

    def _plan(self) -> TilePlan:
        weights, pairing = None, Pairing.of_all(self.workspace.members.shape[0])
        if self.options.reduces:
            weights = separable_weights(self.workspace, self.outcomes)
            pairing = proven_pairing(self.workspace, weights is not None, self.outcomes)
        return TilePlan.of(self.workspace, self.options, pairing, weights)

    def evaluate(self, witness: Witness) -> ExactWitness:
        return evaluated(witness, self.options.kind, self.workspace)

    def _require_agreement(self, power: float, candidate: ExactWitness) -> None:
        low, _, high = candidate.magnitude.floats
        # The shift was found in a second evaluation, which may rank two close ones otherwise.
        computed, error = math.sqrt(power), 3 * self.plan.error
        if computed > (high + error) * _SLACK or low > (computed + error) * _SLACK:
            raise RuntimeError(
                f"the {self.plan.correlator.name} kernel gave {computed} at "
                f"{candidate.witness}, but the exact value is {low}"
            )

    def _is_pinned_down(self) -> bool:
        """Whether nothing but the witness's magnitude fits under the upper end."""
        if self.best is None:
            return True
        if self.plan.correlator.is_lattice:
            return self.best.magnitude.compare_square(Surd(Fraction(self.upper) ** 2 - 1)) > 0
        return self.best.magnitude.floats[0] >= self.upper

    def floor_under(self, magnitude: float) -> float:
        """No correlation of at least this magnitude has a smaller power."""
        return max(magnitude / _SLACK - self.plan.error * _SLACK, 0) ** 2 / _SLACK

    def narrow(self, patience: float) -> None:
        """Brings the upper end down to the last digits, where that is cheaper than `settle`."""
        costs = [each.seconds_each(self.plan, self.workspace) for each in (Narrowing, ExactTies)]
        if costs[0] < costs[1]:
            self._review(Narrowing, patience)

    def decide_ties(self, patience: float = math.inf) -> None:
        """Makes the result exact, unless that would take more seconds of one core than this."""
        self.is_exact = self.is_exact or self._review(ExactTies, patience)

    def _review(self, review: type[TieReview], patience: float) -> bool:
        assert self.best is not None
        plan, floor = self.plan, self.floor_under(self.best.magnitude.floats[0])
        if floor not in self._tie_counts:
            counted = self.outcomes(TieCount(plan, floor))
            self._tie_counts[floor] = [int(outcome[0]) for outcome in counted]
        counts = self._tie_counts[floor]
        each = review.seconds_each(plan, self.workspace)
        if sum(counts) * each > patience:
            return False
        seconds = sum(counts) * each / self.workspace.threads
        if patience == math.inf and seconds > _TASK_SECONDS:
            duration = timedelta(seconds=round(seconds))
            _log.info("Deciding %d near-ties exactly takes about %s.", sum(counts), duration)
        parts = max(1, math.ceil(max(counts) * each / _TASK_SECONDS))
        outcomes = np.array(list(self.outcomes(review(plan, floor, self.best.witness, parts))))
        if not 0 < outcomes[:, 0].sum() == sum(counts):  # the witness is one of them
            raise RuntimeError(f"{outcomes[:, 0].sum()} near-ties were seen, of {sum(counts)}")
        self.upper = min(self.upper, float(outcomes[:, 4].max()))
        leaders = (self.evaluate(Witness(*place)) for place in review.contenders(outcomes))
        self._adopt(reduce(larger, leaders, self.best))
        return True

    def _adopt(self, best: ExactWitness) -> None:
        self.best = best
        if best.witness.i != best.witness.j:
            self._cross = best
        elif best is not self._cross:
            self._auto = best

    def measurement(self) -> Measurement:
        plan, M = self.plan, self.workspace.members.shape[0]
        lower, theta_max, high = self.best.magnitude.floats if self.best else (0.0, 0.0, 0.0)
        upper = high if self.is_exact else max(self.upper, high)
        shifts, pairing = len(plan.shifts), plan.pairing
        covered, distribution = M * M * shifts - M, None
        if self.options.distribution:
            stage = Distribution(plan, upper)
            distribution = stage.gathered(self.outcomes(stage), covered)
        used = {"separable": plan.weights is not None, "coset": pairing.group_size > 1}
        return Measurement(
            theta_max=theta_max,
            theta_auto=self._auto.magnitude.floats[1] if self._auto else 0.0,
            theta_cross=self._cross.magnitude.floats[1] if self._cross else 0.0,
            lower=lower,
            upper=upper,
            witness=self.best.witness if self.best else None,
            proof="exact" if self.is_exact else "enclosure",
            kind=self.options.kind,
            zone=self.options.zone,
            method=plan.correlator.name,
            reduction="+".join(name for name in used if used[name]) or "none",
            evaluated=pairing.pairs * shifts + M * (shifts - 1),
            covered=covered,
            seconds=time.perf_counter() - self._started,
            distribution=distribution,
        )
