"""The catalogue's entries. Each module lists its own in ENTRIES."""
