"""Problem types, the formula language and the catalogue."""
