"""Planar linkages, composed from a driver and Assur groups: motion, reactions and motor moment."""

from assur._errors import AssemblyError, ModelError, SelfLockingError, SingularityWarning
from assur._groups.crank import Crank
from assur._groups.cylinder import Cylinder
from assur._groups.prp import PRP
from assur._groups.rpp import RPP
from assur._groups.rpr import RPR
from assur._groups.rrp import RRP
from assur._groups.rrr import RRR
from assur._groups.slider import Slider
from assur._mechanism import Mechanism
from assur._model.links import Ground, Guide, Link
from assur._model.loads import Force, Friction, Spring, Torque
from assur._model.motion import Motion
from assur._plane import deg, polar, rpm
from assur._result.result import Result

__all__ = [
    "PRP",
    "RPP",
    "RPR",
    "RRP",
    "RRR",
    "AssemblyError",
    "Crank",
    "Cylinder",
    "Force",
    "Friction",
    "Ground",
    "Guide",
    "Link",
    "Mechanism",
    "ModelError",
    "Motion",
    "Result",
    "SelfLockingError",
    "SingularityWarning",
    "Slider",
    "Spring",
    "Torque",
    "deg",
    "polar",
    "rpm",
]
