"""Structure that is found in a set's entries and proven, so that fewer pairs are needed."""
