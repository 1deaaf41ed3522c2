"""What it takes to write a group of your own. See docs/own-group.md."""

from assur._groups.protocol import Given, Group, Pin, Placement, Scheme, Slide
from assur._plane import Movement, Pose, Wrench, coriolis, cross, dot, from_moments, resolve, root

__all__ = [
    "Given",
    "Group",
    "Movement",
    "Pin",
    "Placement",
    "Pose",
    "Scheme",
    "Slide",
    "Wrench",
    "coriolis",
    "cross",
    "dot",
    "from_moments",
    "resolve",
    "root",
]
