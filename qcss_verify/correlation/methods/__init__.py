"""The methods that compute |R_ij(τ)|² for two blocks of members, with their error bounds and costs."""
