"""The textbook methods. Those that search a line and the one that moves a simplex have little in common to show."""
