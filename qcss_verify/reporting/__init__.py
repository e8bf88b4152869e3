"""Terminal tables, exports and plots."""
