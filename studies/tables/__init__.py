"""Tables of results, and reading and writing them."""
