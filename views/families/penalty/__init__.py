"""The exact penalty method: constraint curves and their bands, multipliers, and steps in two parts."""

from .sentences import PenaltyStory

STORY = PenaltyStory
