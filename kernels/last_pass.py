"""Computes the powers |y_q|² in the last pass of a correlation's transform, without storing y_q.

The r outputs of a butterfly have Σ|y_q|² = r·Σ|x_i|², whatever its twiddles. So where only the
largest powers are sought, a butterfly whose inputs have too little energy is left out. Without
twiddles, Σ y_q² = r·Σ x_i·x_(−i) as well, which tells the energies of two real pairs apart.
"""

from collections.abc import Iterator
from functools import reduce
from operator import add
from typing import Any, NamedTuple

from .emitting import (
    FLOATS,
    INT32,
    INT64,
    Cell,
    Complex,
    ComplexVectors,
    Pointer,
    Value,
    any_lane,
    constant,
    fma,
    loop,
    maximum,
    minimum,
    popcount,
    select,
    when,
)
from .fft import Pass, PassForm, block_of, blocks_of, butterfly, inputs_of, pass_at, routine_for
from .tile import power_of

_CHAINS = 3  # of additions that do not wait for each other


class Readout(NamedTuple):
    """The addresses of what the last pass reads and writes."""

    # Where outputs are rounded to a lattice. Otherwise the weights alone scale them.
    scales: Any  # [3] of the two coordinates, and a constant that rounds them
    stretch: Any  # [1] as in a Tile
    weights: Any  # [point] the factor of an output's power, or 0 where it is not wanted
    slots: Any  # [point] the slot of an output, or −1
    least_energy: Any  # [1] of the inputs of a butterfly that could give a power that is sought
    # The results for the real and the imaginary parts of two real pairs, or else the first alone.
    # Each is [lane] the largest power so far, or [slot, lane] every power.
    first: Any
    second: Any


class LastPassSettings(NamedTuple):
    """The properties of a last pass that its code is compiled for, beside its PassForm."""

    bits: int  # of the floats of the data
    power_bits: int  # and of the powers
    lanes: int
    is_real: bool
    rounds: bool
    keeps_every_power: bool


def _dot(pairs: list[tuple[Value, Value]]) -> Value:
    totals = [a * b for a, b in pairs[:_CHAINS]]
    for n, (a, b) in enumerate(pairs[_CHAINS:]):
        totals[n % _CHAINS] = fma(a, b, totals[n % _CHAINS])
    return reduce(add, totals)


def _energy(block: ComplexVectors, r: int, by_parts: bool) -> Value:
    """Return Σ|y_q|²/r or, `by_parts`, the larger of Σ(Re y_q)²/r and Σ(Im y_q)²/r."""
    x = [block[i] for i in range(r)]
    energy = _dot([(part, part) for each in x for part in (each.re, each.im)])
    if not by_parts:
        return energy
    # Half of Re Σ x_i·x_(−i), in which each product of two different inputs occurs twice.
    halves = [x[i].scaled(0.5) if 2 * i % r == 0 else x[i] for i in range(r // 2 + 1)]
    mirrored = [(each, x[-i]) for i, each in enumerate(halves)]
    excess = _dot([pair for a, b in mirrored for pair in ((a.re, b.re), (-a.im, b.im))])
    return fma(energy, 0.5, maximum(excess, -excess))


def _blocks_with_energy(
    step: Pass, data: ComplexVectors, r: int, by_parts: bool, least: Value
) -> Iterator[tuple[Value, Value]]:
    """Yield the blocks whose energy is at least `least`.

    Up to 64 are marked in one word first, so that the test needs no branch.
    """
    for first in loop(0, step.count, 64):
        marks = Cell(constant(0))
        for n in loop(0, minimum(step.count - first, 64)):
            is_enough = any_lane(_energy(data + block_of(step, first + n)[0], r, by_parts) >= least)
            marks.value |= select(is_enough, constant(1) << n, 0)
        for _ in loop(0, popcount(marks.value)):
            lowest = marks.value & -marks.value
            marks.value ^= lowest
            yield block_of(step, first + popcount(lowest - 1))


def _powers(y: Complex, point: Value, ending: LastPassSettings, readout: Readout) -> list[Value]:
    """Return the weighted power of an output, or two powers if it holds two real correlations."""
    weight = Pointer.to(FLOATS[ending.power_bits], readout.weights)[point]
    a, b, stretch = y.re, y.im, None
    if ending.rounds:  # adding and removing 1.5·2^precision rounds to the nearest integer
        scales = Pointer.to(FLOATS[ending.bits], readout.scales)
        a, b = (fma(part, scales[n], scales[2]) - scales[2] for n, part in enumerate((a, b)))
        stretch = Pointer.to(weight.element, readout.stretch)[0]
    if ending.is_real:
        return [power_of(part, None, None, weight) for part in (a, b)]
    return [power_of(a, b, stretch, weight)]


def _last_pass(form: PassForm, *arguments: Any) -> None:
    ending, (data_at, _, pass_address, readout_at) = (
        LastPassSettings(*arguments[:-4]),
        arguments[-4:],
    )
    real, lanes, r = FLOATS[ending.bits], ending.lanes, len(form.roots)
    step, data = pass_at(pass_address), ComplexVectors(Pointer.to(real, data_at), lanes)
    readout = Readout(*(Pointer.to(INT64, readout_at)[n] for n in range(len(Readout._fields))))
    results = [Pointer.to(FLOATS[ending.power_bits], at) for at in readout[-2:]]
    results = results[: 1 + ending.is_real]
    least = Pointer.to(real, readout.least_energy).shared_value()

    def powers_of_block(start: Value, row: Value) -> Iterator[tuple[int, list[Value]]]:
        load = inputs_of(form, data + start, 1, Pointer.to(real, step.factors) + row * 2)
        for q, y in butterfly(load, form.roots):
            yield q, _powers(y, start + q, ending, readout)

    if ending.keeps_every_power:
        for start, row in blocks_of(step):
            for q, powers in powers_of_block(start, row):
                slot = Pointer.to(INT32, readout.slots)[start + q]
                with when(slot >= 0):
                    # With only one real row both results share an address, so its own is written
                    # last.
                    for result, power in reversed([*zip(results, powers, strict=True)]):
                        result[slot.to(INT64) * lanes] = power
        return
    peaks = [Cell(result.vector(lanes)) for result in results]
    by_parts = ending.is_real and not form.twiddles_before
    worthwhile = _blocks_with_energy(step, data, r, by_parts, least)
    for start, row in worthwhile if r > 1 else blocks_of(step):
        for _, powers in powers_of_block(start, row):
            for peak, power in zip(peaks, powers, strict=True):
                peak.value = maximum(power, peak.value)
    for result, peak in zip(results, peaks, strict=True):
        result[0] = peak.value


def last_pass_routine(form: PassForm, ending: LastPassSettings) -> int:
    return routine_for(_last_pass, form, *ending)
