"""Which R_ij(τ) are to be evaluated, in which tasks, and within how much memory."""
