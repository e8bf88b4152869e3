"""The catalogue of families, and the code that builds them."""
