"""Field tables, the Galois ring and exact cyclotomic numbers."""
