"""Reading a scene as the player would."""

import numpy as np


def marks(panel, step, kind, **look):
    """The numbers of the marks of this kind and look that show at a step."""
    return [
        numbers
        for (each, style), layer in panel.layers.items()
        if each == kind and all(getattr(style, name) == value for name, value in look.items())
        for start, end, numbers in layer.marks()
        if start <= step < end
    ]


def shown(scene, panel, label, step, kind=None):
    """The marks with this legend entry that show at a step, each as rows of two numbers."""
    return [
        np.reshape(numbers, (-1, 2))
        for (drawn, style), layer in scene.panels[panel].layers.items()
        if style.label == label and kind in (None, drawn)
        for start, end, numbers in layer.marks()
        if start <= step < end
    ]


def window(scene, panel, step):
    """Left, right, bottom and top of a panel at a step."""
    return [view for start, view in scene.panels[panel].views if start <= step][-1]
