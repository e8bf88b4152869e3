"""Plans, the result store, and the runners that fill it."""
