"""What several builders share: sets of sequences, and interleaving."""
