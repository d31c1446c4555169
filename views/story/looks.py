"""The styles that several stories share."""

from ..scene import Style, styles

VERDICTS = {
    "accepted": styles.ACCEPTED,
    "rejected": styles.REJECTED,
    "filter": styles.FILTERED,
    "inner": styles.INNER,
}
"""By tone."""

# On charts and slices these two need no entry in the legend, since the map has one.
TRIAL = styles.TRIAL._replace(label="")
HERE = styles.CURRENT._replace(label="", size=4)

PINNED_HERE = HERE._replace(pin=True)
BAR = Style("good", "accept below", width=1.6, dash="dash")
BOTTOM = Style("orange", "model's minimum", shape="plus", size=6, width=2.2, z=3)
HISTORY = Style("blue", size=2, ghost=True)
NAME = Style("ink", size=0, z=6, pin=True)
"""A point that shows only its text."""
UNSEEN = Style(width=0)
"""A line that only widens a chart's view."""
PINNED_BAR = BAR._replace(pin=True, label="")
