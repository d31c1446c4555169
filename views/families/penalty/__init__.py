"""The exact penalty method: constraint curves and their bands, multipliers, and steps in two parts."""
