"""Measures ϑ_max = max |R_ij(τ)| over all (i, j, τ) other than i = j, τ = 0, where

    R_ij(τ) = Σ_k Σ_t x_i[k, t]·conj(x_j[k, t + τ]).

Nothing here knows a family or a claim. Start with certification.py. Throughout, a *power* is a
computed |R|², and a *near-tie* is a correlation that the kernel's error bound cannot tell from the
maximum. The *witness* is the (i, j, τ) of the maximum.
"""
