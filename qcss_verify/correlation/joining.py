"""Runs a whole measurement: a `Certification` for each part of its scope, and their maximum."""

import math
import time
from dataclasses import replace
from itertools import chain

from ..members import NO_ALPHABET
from ..qcss import QCSS, members_of, qcss_of
from ..scope import APERIODIC, Scope
from .certification import Certification, enclosed
from .doppler import doppler_rounding, doppler_shifted, given_witness, parts_of
from .estimate import PROOF_SECONDS
from .methods.costs import require_method_applies
from .methods.fallback import falling_back
from .passes.distribution import Distribution
from .passes.tiles import SLACK
from .passes.witnesses import ExactWitness
from .plan.options import SPLIT, Options
from .plan.pairing import Pairing
from .plan.stages import Progress, Runner, stage_runner
from .plan.workspace import Workspace
from .profiles import split_counts
from .reductions.finding import Reductions, find_reductions
from .results import Bin, Measurement, Witness


@falling_back
def certify(
    qcss: QCSS, options: Options, runner: Runner | None = None, progress: Progress | None = None
) -> "Maximum":
    """Measure a set, and make the result exact if that is asked for or costs little."""
    maximum = enclose(qcss, options, runner, progress)
    so_far = sum(p.plan.measuring_seconds(p.reductions.cosets is not None) for p in maximum.parts)
    maximum.decide_ties(math.inf if options.exact else max(PROOF_SECONDS, so_far))
    return maximum


@falling_back
def enclose(
    qcss: QCSS, options: Options, runner: Runner | None = None, progress: Progress | None = None
) -> "Maximum":
    """Measure a set, and leave its near-ties undecided."""
    return Maximum(qcss, options, runner, progress)


def _between_bins(qcss: QCSS, options: Options, progress: Progress | None) -> Reductions:
    """Find the reductions of the given set that also hold for its copies between the bins.

    Those copies form no group, but a factor on each term keeps whatever holds term by term.
    """
    if not options.scope.steps:
        return Reductions(Pairing.of_all(0))
    workspace = Workspace(qcss, options.threads, options.memory)
    # No map is looked for under this kind, and none would keep the Doppler shifts.
    found = find_reductions(
        workspace, replace(options, scope=Scope(APERIODIC)), stage_runner(workspace, None, progress)
    )
    return replace(found, finder=None, symmetries=tuple({*found.symmetries} - {"product"}))


class Maximum:
    """The largest correlation of a set within a scope, as far as it is known by now."""

    def __init__(
        self, qcss: QCSS, options: Options, runner: Runner | None, progress: Progress | None
    ) -> None:
        self._started, self._shape, self.options = time.perf_counter(), qcss.shape, options
        larger = doppler_shifted(qcss, options.scope)
        self.members = members = members_of(larger)
        require_method_applies(options.method, members.alphabet)
        # The parts share one workspace, so the members are built once and the memory holds.
        workspace = Workspace(larger, options.threads, options.memory)
        run_stage = stage_runner(workspace, runner, progress)
        given = _between_bins(qcss, options, progress)
        self.parts = [
            enclosed(
                workspace,
                replace(options, scope=scope),
                run_stage,
                replace(given, pairing=pairing) if pairing else None,
            )
            for scope, pairing in parts_of(
                options.scope, larger.shape, given.pairing if given.cosets else None
            )
        ]
        # How far a correlation of these members may be from that of the entries that were meant.
        self.rounding = doppler_rounding(members, options.scope)
        if members.alphabet == NO_ALPHABET:
            self.rounding += members.moved_correlation
        self._choose_leader()

    def _choose_leader(self) -> None:
        """Find the first part whose witness is the largest, by exact comparisons."""
        self.leader = self.parts[0]
        for part in self.parts[1:]:
            held = self.leader.best
            if part.best and (held is None or part.best.magnitude.compare(held.magnitude) > 0):
                self.leader = part

    @property
    def best(self) -> ExactWitness | None:
        return self.leader.best

    def _open_parts(self) -> list[Certification]:
        """List the parts that may still hold a correlation above the best witness."""
        lower = self.best.magnitude.lower if self.best else 0
        return [p for p in self.parts if not p.is_exact and (p is self.leader or p.upper > lower)]

    @property
    def is_exact(self) -> bool:
        return not self._open_parts()

    @property
    def upper(self) -> float:
        """A bound on every |R|."""
        return max(part.upper for part in (self.leader, *self._open_parts()))

    def narrow(self, time_limit: float) -> None:
        for part in self._open_parts():
            part.narrow(time_limit)
        self._choose_leader()

    def decide_ties(self, time_limit: float = math.inf) -> None:
        for part in self._open_parts():
            part.decide_ties(time_limit)
        self._choose_leader()

    def interval(self) -> tuple[float, float]:
        """Return two floats between which the true maximum is proven to lie."""
        lower = upper = 0.0
        if self.best:
            self.best.magnitude.sharpen()
            lower, upper = self.best.magnitude.lower, self.best.magnitude.upper
        if not self.is_exact:
            upper = max(upper, self.upper)
        if self.rounding:
            return max(lower - self.rounding, 0) / SLACK, (upper + self.rounding) * SLACK
        return lower, upper

    @property
    def witness(self) -> Witness | None:
        scopes = self.leader.plan.scope, self.options.scope
        return given_witness(self.best.witness, *scopes, self._shape[2]) if self.best else None

    @property
    def covered(self) -> int:
        """The number of nontrivial correlations, over ordered pairs and over the kinds."""
        (M, _, N), scope = self._shape, self.options.scope
        F = len(scope.frequencies(N))
        trivial = M * F if scope.steps else M
        return sum(M * M * F * each.count_shifts(N) - trivial for each in scope.each())

    def _distribution(self, upper: float) -> tuple[Bin, ...]:
        stages = [Distribution(part.plan, upper) for part in self.parts]
        outcomes = chain.from_iterable(map(self.leader.run_stage, stages))
        return max(stages, key=lambda stage: stage.plan.error).gathered(outcomes, self.covered)

    def measurement(self) -> Measurement:
        """Return the result as it stands, and count the distribution if that was asked for."""
        (lower, upper), scope, parts = self.interval(), self.options.scope, self.parts

        def highest(*witnesses: ExactWitness | None) -> float:
            return max((each.magnitude.nearest for each in witnesses if each), default=0.0)

        # Two Doppler shifts of one member are two members to the kernels, which mixes the two.
        is_split = scope.bins == 1
        bins = self._distribution(upper) if self.options.distribution else None
        split = None
        if bins is not None and self.options.distribution == SPLIT:
            split = split_counts(qcss_of(self.members), scope, bins)
        return Measurement(
            theta_max=highest(self.best),
            theta_auto=highest(*(part.auto for part in parts)) if is_split else None,
            theta_cross=highest(*(part.cross for part in parts)) if is_split else None,
            lower=lower,
            upper=upper,
            witness=self.witness,
            proof="exact" if self.is_exact and not self.rounding else "enclosure",
            method=self.leader.plan.correlator.name,
            reduction=parts[0].reductions.name,
            evaluated=sum(
                plan.pairing.pairs * len(plan.shifts)
                + len(plan.pairing.order) * len(plan.own_shifts)
                for plan in (part.plan for part in parts)
            ),
            covered=self.covered,
            distribution=bins,
            distribution_split=split,
            symmetries=tuple(dict.fromkeys(name for part in parts for name in part.symmetries)),
            seconds=time.perf_counter() - self._started,
            **vars(scope),
        )
