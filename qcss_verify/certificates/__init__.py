"""Certificates: a result, its set and its proof, with a checker that needs nothing else."""
