"""`design` and `select`: searches that propose sets. The verifier alone judges them."""
