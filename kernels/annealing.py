"""Moves soft entries z down the gradient of F = Σ|R|^p, while they harden into roots of unity.

A soft entry lies anywhere in the polygon whose corners are the A roots of unity. One step is

    v ← momentum·v − rate·(G/D − λ·z) + noise,   z ← the point of the polygon nearest to z + v,

where G = Σ |R|^(p−2)·conj(R)·x is the gradient at an entry, and D is the curvature of F there. The
term λ·z pushes an entry outwards, and at λ = 1 it cancels the curvature, so that only corners are
stable. This is the simulated bifurcation of Goto and others (Science Advances 7, 2021). Their
ballistic form takes G at z, and their discrete form at the nearest roots. We take it at a point
between the two, which the *hardness* sets.

Each lane holds one member. Its correlations with one other member take one transform, and their
share of its gradient takes another, so no correlation is ever stored. A small set fills the lanes
with B independent *replicas*: member i of replica b is in lane i·B + b, counted over all groups.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .compiling import compiled
from .emitting import (
    FLOATS,
    INT32,
    Cell,
    Complex,
    ComplexCell,
    ComplexVectors,
    Value,
    either,
    emitted,
    fma,
    lane_numbers,
    loop,
    maximum,
    minimum,
    select,
    shuffled,
    when,
)
from .fft import Load, Transform, transform
from .launching import parallel
from .spectral import plus_product, zero_of

PHASES = TRANSFORM, MOVE, TRANSFORM_ROUNDED, MEASURE, KEEP = range(5)
# The columns of a schedule, which has one row for each step.
POWER, PUSH, RATE, MOMENTUM, NOISE, HARDNESS, IS_MEASURED = range(7)
# The figures of each member: its largest |R|², and Σ|R|^p in units of UNIT^(p/2).
PEAK, SUM, UNIT = range(3)


class Landscape(NamedTuple):
    """The correlations that count, and the alphabet."""

    members: Any  # M
    is_real: Any  # whether every R is real. One transform then serves two members
    is_sum: Any  # whether the least F is kept, and not the least ϑ_max
    # [shift, 2] and [shift, 3]. R is c(σ) + sign·c(σ′) for the two offsets. With the sign come the
    # share of a member's entries that R has terms for, and a factor for a member against itself.
    offsets: Any
    factors: Any
    ramps: Any  # [f, t, 2] the factors of each Doppler shift, with f = 0 first
    turns: Any  # [n, 2] ξ^s for s = …, 4, 2, 1, and then √ξ


class Swarm(NamedTuple):
    """The entries of every replica, as [group, k, t, re or im, lane], and what is known of them."""

    soft: Any
    velocity: Any
    bias: Any  # a further force, through which the constraints act
    rounded: Any
    unbounded: Any  # where the last step led, before the polygon stopped it
    best: Any  # [member, k, t] the best rounded set so far, as complex numbers
    best_figure: Any  # [1] its ϑ_max², or a multiple of its F
    figures: Any  # [soft or rounded, group, figure, lane]
    random: Any  # [group, lane] the state of a generator
    spectra: Any  # [Doppler shift, group, f, k, 2, lane]
    scratch: Any  # [thread, K + 2, point, 2, lane]
    work: Any  # [thread, point, 2, lane]


def _chosen(condition: Value, a: Complex, b: Complex) -> Complex:
    return Complex(select(condition, a.re, b.re), select(condition, a.im, b.im))


def _two_in_one(first: Load, second: Load, n: Value) -> Complex:
    return first(n) - second(n).times_minus_i()


def _clipped(x: Value, limit: Any) -> Value:
    return maximum(minimum(x, limit), -limit)


def _polynomial(x: Value, *coefficients: float) -> Value:
    total = x.like(coefficients[-1])
    for each in reversed(coefficients[:-1]):
        total = fma(total, x, each)
    return total


def _raised(x: Value, exponent: Value) -> Value:
    """Return x^exponent as 2^(exponent·log₂ x), to about four digits and within 2^±40."""
    bits = x.bits_as(INT32)
    mantissa = ((bits & 0x7FFFFF) | 0x3F800000).bits_as(x.element) - 1
    fraction = _polynomial(mantissa, 1.4419656, -0.7096632, 0.4175958, -0.1962697, 0.0463854)
    y = _clipped(fma(fraction, mantissa, ((bits >> 23) - 127).to(x.element)) * exponent, 40.0)
    # Adding 1.5·2^23 rounds y to a whole number, which is left in the lowest bits.
    whole = y + 12582912.0
    rest = _polynomial(y - (whole - 12582912.0), 0.9999281, 0.693261, 0.2426111, 0.0551717)
    return (rest.bits_as(INT32) + (whole.bits_as(INT32) << 23)).bits_as(x.element)


def _nearest_root(z: Complex, land: Landscape) -> Complex:
    """Turn 1 towards z by ever smaller steps, each of which is taken if it comes closer."""
    root = ComplexCell(Complex(z.re.like(1), z.re.like(0)))
    for n in loop(0, land.turns.shape[0] - 1):
        u = z * root.value.conjugate()
        turn = _towards(u, land.turns.at().complex(n))
        root.value = _chosen((u * turn.conjugate()).re > u.re, root.value * turn, root.value)
    return root.value


def _towards(u: Complex, turn: Complex) -> Complex:
    """Return the turn or its inverse, whichever lies on the side of u."""
    im = u.re.like(turn.im)
    return Complex(u.re.like(turn.re), select(u.im < 0, -im, im))


def _into_polygon(z: Complex, root: Complex, land: Landscape) -> Complex:
    """Return the point of the polygon that is nearest to z, whose nearest corner is `root`."""
    half = land.turns.at().complex(land.turns.shape[0] - 1)
    normal = root * _towards(z * root.conjugate(), half)
    u = z * normal.conjugate()
    return _chosen(u.re > half.re, Complex(u.re.like(half.re), _clipped(u.im, half.im)) * normal, z)


@emitted
def _emit_spectra(
    thread: Value,
    group: Value,
    hardness: Value,
    land: Landscape,
    swarm: Swarm,
    plan: Transform,
    width: tuple[Value, ...],
) -> None:
    lanes, (_, K, N), L = len(width), swarm.soft.shape[:3], plan.entry.shape[0]
    data, work = (ComplexVectors(each.at(thread), lanes) for each in (swarm.scratch, swarm.work))
    for copy in loop(0, land.ramps.shape[0]):
        out = ComplexVectors(swarm.spectra.at(copy, group), lanes)
        for k in loop(0, K):
            soft = ComplexVectors(swarm.soft.at(group, k), lanes)
            rounded = ComplexVectors(swarm.rounded.at(group, k), lanes)
            for t in loop(0, N):
                z = soft[t].plus_scaled(rounded[t] - soft[t], hardness)
                data[plan.entry[t]] = z * land.ramps.at(copy).complex(t)
            for t in loop(N, L):
                data[plan.entry[t]] = zero_of(swarm.soft, lanes)
            transform(plan, data, work)
            for f in loop(0, L):
                out[f * K + k] = data[plan.place[f]]


@emitted
def _emit_step(
    thread: Value,
    group: Value,
    moves: Value,
    setting: Any,
    land: Landscape,
    swarm: Swarm,
    plan: Transform,
    width: tuple[Value, ...],
    replicas: tuple[Value, ...],
) -> None:
    """Measure the members of a group against all members, and move them if that is asked for."""
    lanes, B, (_, K, N), L = len(width), len(replicas), swarm.soft.shape[:3], plan.entry.shape[0]
    work, zero = ComplexVectors(swarm.work.at(thread), lanes), zero_of(swarm.soft, lanes)
    c, pull, gradient = (ComplexVectors(swarm.scratch.at(thread, n), lanes) for n in range(3))
    y = ComplexVectors(swarm.spectra.at(0, group), lanes)
    figures = swarm.figures.at(select(moves > 0, moves.like(0), 1), group)
    member = ((lane_numbers(lanes) + (group * lanes).to(INT32)) // B).to(FLOATS[32])
    # The last peak is the unit, so that high powers stay within the range of a float.
    unit = maximum(figures.vector(lanes, PEAK * lanes), 1e-3)
    scale, exponent = unit.like(1) / unit, setting[POWER] * 0.5 - 1
    per_point = unit.like(1) / L.to(FLOATS[32])
    peak, total, curvature, squares = (Cell(zero.re) for _ in range(4))
    for n in loop(0, L * K):
        gradient[n] = zero

    def spectrum(copy: Value, i: Value) -> Load:
        start = swarm.spectra.at(copy, i * B // lanes) + i * B % lanes

        def load(n: Value) -> Complex:
            parts = (start.vector(B, (n * 2 + part) * lanes) for part in range(2))
            return Complex(*(shuffled(v, v, [n % B for n in range(lanes)]) for v in parts))

        return load

    def weight(power: Value, i: Value, shift: Value) -> Value:
        """Count a correlation with member i, and return |R|^(p−2) with its factor."""
        factor = select(member.equals(i.to(FLOATS[32])), power.like(land.factors[shift, 2]), 1)
        factor = select(i < land.members, factor, 0)
        peak.value = maximum(peak.value, select(factor > 0, power, 0))
        w = _raised(power * scale, exponent) * factor
        total.value = fma(w, power, total.value)
        curvature.value = fma(w, land.factors[shift, 1], curvature.value)
        squares.value = fma(w, w, squares.value)
        return w

    for is_real in either(land.is_real > 0):
        for copy in loop(0, land.ramps.shape[0]):
            for i in loop(0, land.members, 1 + is_real):
                x = spectrum(copy, i)
                if is_real:
                    x = partial(_two_in_one, x, spectrum(copy, minimum(i + 1, land.members - 1)))
                for f in loop(0, L):
                    product = ComplexCell(zero)
                    for n in loop(f * K, f * K + K):
                        product.value = plus_product(product.value, x(n), y[n])
                    c[plan.entry[f]] = product.value.scaled(per_point)
                    pull[f] = zero
                transform(plan, c, work)
                for shift in loop(0, land.offsets.shape[0]):
                    head, tail = (land.offsets[shift, n] for n in range(2))
                    sign = land.factors[shift, 0]
                    R = c[plan.place[head]].plus_scaled(c[plan.place[tail]], sign)
                    if is_real:
                        re, im = weight(R.re * R.re, i, shift), weight(R.im * R.im, i + 1, shift)
                    else:
                        re = im = weight(fma(R.re, R.re, R.im * R.im), i, shift)
                    W = Complex(R.re * re, -(R.im * im))
                    pull[plan.entry[head]] += W
                    pull[plan.entry[tail]] = pull[plan.entry[tail]].plus_scaled(W, sign)
                with when(moves > 0):
                    transform(plan, pull, work)
                    for f in loop(0, L):
                        W = pull[plan.place[f]].conjugate()
                        for n in loop(f * K, f * K + K):
                            gradient[n] = plus_product(gradient[n], W, x(n))

    figures[PEAK * lanes], figures[SUM * lanes] = peak.value, total.value * scale
    figures[UNIT * lanes] = unit
    with when(moves > 0):
        p, one = setting[POWER], unit.like(1)
        D = curvature.value * select(land.is_real > 0, p - 1, p * 0.5) + 1e-30
        # Where a few correlations carry most of the weight, F is steep in a few directions, and a
        # full step would overshoot.
        crowding = squares.value / (curvature.value * curvature.value + 1e-30)
        rate = one * setting[RATE] / fma(crowding, (K * N * 2).to(FLOATS[32]), 1)
        random = Cell(swarm.random.at(group).vector(lanes))

        def noise() -> Value:
            random.value = random.value * 1664525 + 1013904223
            return random.value.to(FLOATS[32]) * (setting[NOISE] * 2.0**-31)

        for k in loop(0, K):
            for f in loop(0, L):
                c[plan.entry[f]] = gradient[f * K + k]
            transform(plan, c, work)
            soft, velocity, bias, rounded, unbounded = (
                ComplexVectors(each.at(group, k), lanes) for each in swarm[:5]
            )
            for t in loop(0, N):
                z, G = soft[t], c[plan.place[t]].conjugate().scaled(per_point / D)
                push = z.plus_scaled(rounded[t] - z, setting[HARDNESS]).scaled(setting[PUSH])
                force = push + bias[t] - G + Complex(noise(), noise())
                moved = z.plus_scaled(velocity[t], setting[MOMENTUM]).plus_scaled(force, rate)
                unbounded[t] = moved
                rounded[t] = root = _nearest_root(moved, land)
                soft[t] = inside = _into_polygon(moved, root, land)
                velocity[t] = inside - z
        swarm.random.at(group)[0] = random.value


@compiled
def _keep_best(land: Landscape, swarm: Swarm, B: int, p: float) -> None:
    _, K, N, _, lanes = swarm.soft.shape
    for b in range(B):
        figure = 0.0
        for n in range(b, land.members * B, B):
            own = swarm.figures[1, n // lanes, :, n % lanes]
            if land.is_sum:
                figure += own[SUM] * (own[UNIT] / (K * N)) ** (p / 2)
            else:
                figure = max(figure, own[PEAK])
        if figure < swarm.best_figure[0]:
            swarm.best_figure[0] = figure
            for n in range(b, land.members * B, B):
                for k in range(K):
                    for t in range(N):
                        at = swarm.rounded[n // lanes, k, t, :, n % lanes]
                        swarm.best[n // B, k, t] = complex(at[0], at[1])


@parallel
def advance(
    thread: int,
    threads: int,
    schedule: np.ndarray,
    first: int,
    stop: int,
    land: Landscape,
    swarm: Swarm,
    plan: Transform,
    width: tuple[int, ...],
    replicas: tuple[int, ...],
) -> None:
    """Run the phases first..stop−1 of each step of the schedule.

    A phase reads what all groups wrote in the last one, so several threads must run one at a time.
    """
    B = len(replicas)
    for step in range(len(schedule)):
        setting = schedule[step]
        for phase in range(first, stop if setting[IS_MEASURED] else min(stop, MOVE + 1)):
            for group in range(thread, len(swarm.soft) if phase != KEEP else 0, threads):
                if phase in (TRANSFORM, TRANSFORM_ROUNDED):
                    hardness = setting[HARDNESS] if phase == TRANSFORM else np.float32(1)
                    _emit_spectra((thread, group, hardness, land, swarm, plan, width))
                else:
                    moves = int(phase == MOVE)
                    _emit_step((thread, group, moves, setting, land, swarm, plan, width, replicas))
            if phase == KEEP and thread == 0:
                _keep_best(land, swarm, B, setting[POWER])
