"""The compiled loops behind R_ij(τ) = Σ_k Σ_t x_i[k, t]·conj(x_j[k, t + τ]).

A kernel takes arrays and integers, and fills arrays. Nothing here imports the rest of the package.
A *power* is a computed |R|², and a *lane* is one element of a SIMD vector.
"""
