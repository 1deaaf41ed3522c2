"""Figures, drawn with matplotlib. None needs a display or touches pyplot's state.

A function that draws one panel takes `ax=`, and returns the Axes: save it with
`ax.figure.savefig("name.png")`.
"""

from assur._pictures.animation import animate
from assur._pictures.bearing import bearing
from assur._pictures.bodies import force_polygon, free_body
from assur._pictures.candidates import candidates
from assur._pictures.charts import plot
from assur._pictures.energy import reduced, wittenbauer
from assur._pictures.lever import lever
from assur._pictures.motors import motor
from assur._pictures.polygons import acceleration_polygon, velocity_polygon
from assur._pictures.positions import positions
from assur._pictures.scheme import scheme

__all__ = [
    "acceleration_polygon",
    "animate",
    "bearing",
    "candidates",
    "force_polygon",
    "free_body",
    "lever",
    "motor",
    "plot",
    "positions",
    "reduced",
    "scheme",
    "velocity_polygon",
    "wittenbauer",
]
