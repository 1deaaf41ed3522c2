"""What it takes to write a group of your own. See docs/own-group.md."""

from assur._groups.contact import Contact, Seat, Touch
from assur._groups.follower import Follower
from assur._groups.gear import Mesh
from assur._groups.protocol import Given, Group, Pin, Placement, Scheme, Slide
from assur._plane import Movement, Pose, Wrench, coriolis, cross, dot, from_moments, resolve, root

__all__ = [
    "Contact",
    "Follower",
    "Given",
    "Group",
    "Mesh",
    "Movement",
    "Pin",
    "Placement",
    "Pose",
    "Scheme",
    "Seat",
    "Slide",
    "Touch",
    "Wrench",
    "coriolis",
    "cross",
    "dot",
    "from_moments",
    "resolve",
    "root",
]
