"""Reading and writing sets: one module for each file format."""
