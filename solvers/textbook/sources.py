"""What the textbook methods share."""

NOCEDAL_WRIGHT = "Nocedal and Wright, Numerical Optimization, 2nd edition (2006)"
