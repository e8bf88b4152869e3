"""Passes over the tiles of a set: the maxima, the near-ties, the distribution."""
