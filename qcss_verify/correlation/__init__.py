"""Measuring correlation. Nothing here knows a family or a claim."""
