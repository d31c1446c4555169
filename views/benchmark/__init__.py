"""Tables of results as profiles and summaries."""
