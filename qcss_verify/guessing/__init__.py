"""`guess`: formulas that fit the measurements in a store. They are conjectures."""
