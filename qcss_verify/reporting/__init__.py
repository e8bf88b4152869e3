"""Everything that is printed or drawn: results in a terminal, documents and figures."""
