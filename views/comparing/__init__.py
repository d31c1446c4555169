"""Several runs side by side: the race, the sweep of a parameter and the map of starts."""
