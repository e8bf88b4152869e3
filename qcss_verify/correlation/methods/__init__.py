"""The methods that compute |R_ij(τ)|² for two blocks of members, with error bounds and costs."""
