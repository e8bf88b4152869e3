"""Loops of the proof by conjugates, which reads every computed |R|² once."""

import numpy as np

from .compiling import compiled


@compiled
def note_leaders(
    powers: np.ndarray, i: np.ndarray, j: np.ndarray, highest: np.ndarray, pairs: np.ndarray
) -> None:
    """For each shift s, raises highest[s] to the largest powers[n, s], and notes its pair."""
    for n in range(len(powers)):
        row, rises = powers[n], False
        for s in range(len(highest)):
            rises |= row[s] > highest[s]
        if rises:
            for s in range(len(highest)):
                if row[s] > highest[s]:
                    highest[s] = row[s]
                    pairs[s, 0] = i[n]
                    pairs[s, 1] = j[n]


@compiled
def first_stray(powers: np.ndarray, first: int, low: np.ndarray, high: np.ndarray) -> float:
    """A power, from column `first` on, that lies in no interval low[k]..high[k]; else −1."""
    for n in range(len(powers)):
        row, inside = powers[n, first:], 0
        # The intervals are disjoint, so the counts add up to the length only if none is missed.
        for k in range(len(low)):
            for s in range(len(row)):
                inside += (low[k] <= row[s]) & (row[s] <= high[k])
            if inside == len(row):
                break
        if inside != len(row):
            for power in row:
                is_stray = True
                for k in range(len(low)):
                    is_stray &= not low[k] <= power <= high[k]
                if is_stray:
                    return power
    return -1.0
