"""Proves |R_xy(τ)| = |R_x′y′(τ′)| from a set's entries, so that only some pairs need evaluating."""
