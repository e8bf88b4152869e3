"""The formulas that make each family's members."""
