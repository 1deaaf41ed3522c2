"""The source of a user's function, and the variables that it reads."""

from __future__ import annotations

import ast
import dis
import linecache
from collections.abc import Iterator
from types import CodeType, FunctionType
from typing import Any

from assur._errors import ModelError


def source_of(function: FunctionType) -> tuple[str, str]:
    """Return a name, and a statement that binds the function to it, without defaults."""
    code = function.__code__
    tree = ast.parse("".join(linecache.getlines(code.co_filename, function.__globals__)))
    # Several lambdas may share a line, so the one that holds the last instruction is taken.
    spans = [(a, c) for a, _, c, d in code.co_positions() if a and c is not None and d]
    found = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.Lambda | ast.FunctionDef)
        and getattr(node, "name", "<lambda>") == code.co_name
        and code.co_firstlineno <= node.lineno
        and spans
        and (node.lineno, node.col_offset) <= spans[-1] < (node.end_lineno, node.end_col_offset)
    ]
    if not found:
        raise ModelError("the source of its function is not at hand; define it in a file.")
    node = found[0]
    node.args.defaults, node.args.kw_defaults = [], [None] * len(node.args.kwonlyargs)
    if isinstance(node, ast.Lambda):
        name = "function"
        while name in free_variables(function):
            name += "_"
        return name, f"{name} = {ast.unparse(node)}"
    node.decorator_list, node.returns = [], None
    for argument in ast.walk(node.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    return node.name, ast.unparse(node)


def free_variables(function: FunctionType) -> dict[str, Any]:
    """Return the globals and enclosed variables that a function uses."""
    known = function.__globals__
    found = {name: known[name] for name in _global_names(function.__code__) if name in known}
    cells = (cell.cell_contents for cell in function.__closure__ or ())
    return found | dict(zip(function.__code__.co_freevars, cells, strict=True))


def _global_names(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)
