"""The catalogue: each family is a builder under its formulas. docs/families.md derives them."""
