"""Linkages from a task. Each function returns candidates that run, best first.

Every candidate has been through an ordinary solve. Where there is none, `InfeasibleError` says
which demand to relax.
"""

from assur._synthesis.cognates import cognates
from assur._synthesis.function import function
from assur._synthesis.path import path
from assur._synthesis.poses import poses
from assur._synthesis.quick_return import quick_return

__all__ = ["cognates", "function", "path", "poses", "quick_return"]
