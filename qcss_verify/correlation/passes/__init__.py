"""Passes over every power |R_ij(τ)|² of a set: for its maxima, near-ties and distribution."""
