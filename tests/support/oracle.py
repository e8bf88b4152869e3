"""Correlation from its definition, in plain NumPy. Imports nothing from the package."""

import numpy as np


def shifts_of(N, kind="periodic", zone=None):
    if kind == "aperiodic":
        return [tau for tau in range(1 - N, N) if abs(tau) < (zone or N)]
    return [tau for tau in range(N) if min(tau, N - tau) < (zone or N)]


def magnitudes(exponents, alphabet, kind="periodic", zone=None):
    """For each τ, the M × M matrix of |R_ij(τ)|; NaN marks the trivial ones."""
    roots = np.exp(2j * np.pi * np.asarray(exponents) / alphabet)
    N = roots.shape[2]
    t, table = np.arange(N), {}
    for tau in shifts_of(N, kind, zone):
        wrapped = {"periodic": 1, "odd": -1, "aperiodic": 0}[kind]
        signs = np.where((t + tau >= 0) & (t + tau < N), 1, wrapped)
        shifted = roots[:, :, (t + tau) % N] * signs
        table[tau] = np.abs(np.tensordot(roots, shifted.conj(), axes=([1, 2], [1, 2])))
    np.fill_diagonal(table[0], np.nan)
    return table


def pair_maxima(table):
    return np.fmax.reduce(list(table.values()))


def auto_and_cross(table):
    largest = np.nan_to_num(pair_maxima(table))
    return largest.diagonal().max(), (largest - np.diag(largest.diagonal())).max()


def envelope_peak(values, axis):
    peaks = abs(np.fft.fft(values, 400 * values.shape[axis], axis=axis)).max(axis=axis) ** 2
    return (peaks / (abs(values) ** 2).sum(axis=axis)).max()


def ambiguities(values, kinds, zone=None, doppler=None, oversample=None):
    """Every nontrivial |AF| by (kind, i, j, τ, f), straight from the definition."""
    (M, _, N), steps, found = values.shape, oversample or 1, {}
    t, reach = np.arange(N), ((doppler or 1) - 1) * steps
    for kind in kinds:
        wrap = {"periodic": 1, "odd": -1, "aperiodic": 0}[kind]
        for tau in range(N) if wrap else range(1 - N, N):
            if zone and (min(tau, N - tau) if wrap else abs(tau)) >= zone:
                continue
            y = np.roll(values, -tau, 2) * np.where((t + tau >= 0) & (t + tau < N), 1, wrap)
            for f in np.arange(-reach, reach + 1) / steps:
                x = values * np.exp(2j * np.pi * f * t / N)
                table = abs(np.einsum("ikt,jkt->ij", x, y.conj()))
                for i, j in np.ndindex(M, M):
                    if not (i == j and tau == 0 and (oversample or f == 0)):
                        found[kind, i, j, tau, f] = table[i, j]
    return found
