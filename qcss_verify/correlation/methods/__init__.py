"""The ways to correlate two blocks of members, with their error bounds and costs."""
