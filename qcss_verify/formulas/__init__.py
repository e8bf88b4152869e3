"""Formulas as text: each is parsed once, and then evaluated exactly or written out."""
