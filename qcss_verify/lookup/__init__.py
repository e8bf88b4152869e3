"""`find`: the sets that best fit a system, from the catalogue's formulas alone."""
