"""The SQLite store of results and checkpoints."""
