"""The constants that a user's module would have if it were imported now.

The module is not run again. Only assignments that can do nothing but compute are worked out.
"""

from __future__ import annotations

import ast
import linecache
import math
import operator
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from types import ModuleType
from typing import Any

import numpy as np

from assur._errors import ModelError, withholding
from assur._model.card import Card
from assur._model.table import Table
from assur._plane import deg, rpm

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_BUILT_IN = {x.__name__: x for x in (dict, list, tuple, float, int)}
# Besides these, `math`'s functions and NumPy's ufuncs only compute.
_MAKERS = (*_BUILT_IN.values(), np.array, np.linspace, np.arange, deg, rpm, Table, Card)


def constants_in(file: str, kind: str, imported: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values that a file now gives to its own names, and to those of one class.

    `imported` has the module's names as they were run, for those that are not worked out.
    """
    linecache.checkcache(file)
    try:
        statements = ast.parse("".join(linecache.getlines(file))).body
    except (SyntaxError, ValueError):
        raise ModelError(
            f"the file of {kind} has changed since it was run; run it again."
        ) from None
    classes = [x for x in statements if isinstance(x, ast.ClassDef) and x.name == kind]
    constants: dict[str, Any] = {}
    for statement in (*statements, *(x for each in classes for x in each.body)):
        known = {**_BUILT_IN, **imported, **constants}
        for name in _names_set(statement):
            constants.pop(name, None)
        if isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value:
            target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
            with suppress(ValueError, TypeError, LookupError, ArithmeticError), withholding():
                constants[ast.unparse(target)] = _value(statement.value, known)
    return constants


def _names_set(statement: ast.stmt) -> Iterator[str]:
    """Yield the names that a statement sets or changes, as `K *= 2` and `K[0] = 1` do."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return
    for node in ast.walk(statement):
        if isinstance(node, ast.Name | ast.Subscript) and isinstance(node.ctx, ast.Store):
            yield ast.unparse(node).partition("[")[0]


def _value(node: ast.expr, known: Mapping[str, Any]) -> Any:
    """Work out an expression, or raise ValueError if that might do more than compute."""
    if isinstance(node, ast.Name):
        return known[node.id]
    if isinstance(node, ast.Attribute):
        owner = _value(node.value, known)
        if isinstance(owner, ModuleType):
            return vars(owner)[node.attr]
    if isinstance(node, ast.BinOp):
        return _OPERATORS[type(node.op)](_value(node.left, known), _value(node.right, known))
    if isinstance(node, ast.UnaryOp):
        return _OPERATORS[type(node.op)](_value(node.operand, known))
    if isinstance(node, ast.List | ast.Tuple):
        items = [_value(x, known) for x in node.elts]
        return items if isinstance(node, ast.List) else tuple(items)
    if isinstance(node, ast.Dict) and None not in node.keys:
        pairs = zip(node.keys, node.values, strict=True)
        return {_value(key, known): _value(x, known) for key, x in pairs if key}
    if isinstance(node, ast.Call) and _only_computes(function := _value(node.func, known)):
        keywords = {x.arg or "**": _value(x.value, known) for x in node.keywords}
        # A ufunc writes into any argument beyond its inputs.
        writes = "out" in keywords or len(node.args) > getattr(function, "nin", len(node.args))
        if not (writes or "**" in keywords):
            return function(*(_value(x, known) for x in node.args), **keywords)
    return ast.literal_eval(node)


def _only_computes(function: Any) -> bool:
    is_of_math = getattr(function, "__self__", None) is math
    return is_of_math or isinstance(function, np.ufunc) or any(function is x for x in _MAKERS)
