"""Planar linkages, composed from a driver and Assur groups: motion, reactions and motor moment."""

from assur._analysis.balancing import balance
from assur._analysis.cams import base_radius, cam_profile
from assur._analysis.capacity import capacity
from assur._analysis.centers import instant_centers
from assur._analysis.extremes import extremes
from assur._analysis.flywheel import flywheel
from assur._analysis.grip import belt_friction, jump_speed
from assur._analysis.paths import point_path
from assur._analysis.power import duty
from assur._analysis.rest import equilibria
from assur._analysis.rotatability import full_turn_range, grashof
from assur._analysis.transmission import mechanical_advantage, transmission
from assur._design.optimize import optimize
from assur._design.sensitivity import sensitivity
from assur._design.sweep import sweep
from assur._design.tolerances import tolerances
from assur._drawing.decomposition import decompose
from assur._drawing.inversion import invert
from assur._dynamics.simulate import simulate
from assur._dynamics.steady import steady
from assur._errors import (
    AssemblyError,
    InfeasibleError,
    ModelError,
    SelfLockingError,
    SingularityWarning,
)
from assur._following.follow import follow
from assur._groups.belt import Belt
from assur._groups.cam import Cam
from assur._groups.crank import Crank
from assur._groups.cylinder import Cylinder
from assur._groups.gear import Gear
from assur._groups.general import AssurGroup
from assur._groups.planetary import Planetary
from assur._groups.prp import PRP
from assur._groups.rack import Rack
from assur._groups.rpp import RPP
from assur._groups.rpr import RPR
from assur._groups.rrp import RRP
from assur._groups.rrr import RRR
from assur._groups.slider import Slider
from assur._groups.triad import Triad
from assur._mechanism.mechanism import Mechanism
from assur._model.card import Card
from assur._model.lift import Lift
from assur._model.links import Ground, Guide, Link
from assur._model.loads import Force, Friction, Spring, Torque
from assur._model.motion import Motion
from assur._model.motor import Motor
from assur._model.table import Table
from assur._modelfile.files import load, save
from assur._output.cad.dxf import write_dxf
from assur._output.report import write_report
from assur._output.tables import write_csv, write_xlsx
from assur._plane import deg, polar, rpm
from assur._result.result import Result
from assur._workbench.edit import edit

__all__ = [
    "PRP",
    "RPP",
    "RPR",
    "RRP",
    "RRR",
    "AssemblyError",
    "AssurGroup",
    "Belt",
    "Cam",
    "Card",
    "Crank",
    "Cylinder",
    "Force",
    "Friction",
    "Gear",
    "Ground",
    "Guide",
    "InfeasibleError",
    "Lift",
    "Link",
    "Mechanism",
    "ModelError",
    "Motion",
    "Motor",
    "Planetary",
    "Rack",
    "Result",
    "SelfLockingError",
    "SingularityWarning",
    "Slider",
    "Spring",
    "Table",
    "Torque",
    "Triad",
    "balance",
    "base_radius",
    "belt_friction",
    "cam_profile",
    "capacity",
    "decompose",
    "deg",
    "duty",
    "edit",
    "equilibria",
    "extremes",
    "flywheel",
    "follow",
    "full_turn_range",
    "grashof",
    "instant_centers",
    "invert",
    "jump_speed",
    "load",
    "mechanical_advantage",
    "optimize",
    "point_path",
    "polar",
    "rpm",
    "save",
    "sensitivity",
    "simulate",
    "steady",
    "sweep",
    "tolerances",
    "transmission",
    "write_csv",
    "write_dxf",
    "write_report",
    "write_xlsx",
]


def __getattr__(name: str) -> object:
    # These load on first use: the first brings matplotlib with it.
    if name in ("draw", "protocol", "synthesis"):
        return __import__(f"assur.{name}", fromlist=[name])
    raise AttributeError(f"module 'assur' has no attribute {name!r}")
