"""Lower bounds, verdicts, and the results that carry them."""
