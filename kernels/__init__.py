"""Numba kernels: arrays and integers in, arrays out. Imports nothing from the package."""
