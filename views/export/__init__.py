"""A run as something to take away: a page, a table, figures or code."""
