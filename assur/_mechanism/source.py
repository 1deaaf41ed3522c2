"""The source of a user's function, and the variables that it reads.

A file may have been edited since it was imported. So a text counts as a function's source only if
it compiles to that function's own instructions.
"""

from __future__ import annotations
import __future__

import ast
import dis
import linecache
import re
from bisect import bisect_left
from collections.abc import Iterator
from copy import deepcopy
from inspect import CO_VARARGS, CO_VARKEYWORDS
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

from assur._errors import ModelError

Definition = ast.Lambda | ast.FunctionDef

# These come and go with the layout of the lines, and with how a name was imported.
_IDLE = ("NOP", "PUSH_NULL", "EXTENDED_ARG")
# With these a function reads variables that its instructions do not show.
_BY_TEXT = ("eval", "exec", "globals", "__import__")


def described(function: FunctionType) -> str:
    """Return a function's name and place, for a message."""
    code = function.__code__
    name = "the lambda" if code.co_name == "<lambda>" else f'the function "{code.co_name}"'
    return f"{name} ({Path(code.co_filename).name}, line {code.co_firstlineno})"


def definition_of(function: FunctionType) -> Definition:
    """Return a function's syntax tree, without its decorators, defaults and annotations."""
    code = function.__code__
    lines = linecache.getlines(code.co_filename, function.__globals__)
    definition = _among("".join(lines), code)
    if definition is None:  # Python may still hold the lines of an older version
        linecache.checkcache(code.co_filename)
        lines = linecache.getlines(code.co_filename, function.__globals__)
        definition = _among("".join(lines), code)
    if definition is None and has_private_names(function):
        raise ModelError(f"{described(function)} reads a name that begins with __; rename that.")
    if definition is None:
        raise ModelError(
            f"the file of {described(function)} has changed since it was run; run it again."
            if lines
            else f"the source of {described(function)} is not at hand; define it in a file."
        )
    for node in ast.walk(definition):
        if isinstance(node, ast.arg):
            node.annotation = None
        elif isinstance(node, ast.FunctionDef):
            node.returns = None
    return definition


def has_private_names(function: FunctionType) -> bool:
    """Within a class, `__name` is compiled into another name, so that no text matches the code."""
    code = function.__code__
    return any(re.match(r"_[^\W_]\w*__", x) for x in (*code.co_names, *code.co_freevars))


def _among(text: str, code: CodeType) -> Definition | None:
    """Return the definition in a text that compiles to this code, if there is one."""
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):
        return None
    namesakes = [
        node
        for node in ast.walk(tree)
        if isinstance(node, Definition) and getattr(node, "name", "<lambda>") == code.co_name
    ]
    wanted = _instructions(code)
    for node in sorted(namesakes, key=lambda node: abs(node.lineno - code.co_firstlineno)):
        compiled = _compiled(bare := _bare(node), code)
        if compiled and _instructions(compiled) == wanted:
            return bare
    return None


def _bare(node: Definition) -> Definition:
    """Return a copy without what is evaluated outside the function, where it is defined."""
    bare = deepcopy(node)
    bare.args.defaults, bare.args.kw_defaults = [], [None] * len(bare.args.kwonlyargs)
    if isinstance(bare, ast.FunctionDef):
        bare.decorator_list = []
    return bare


def _compiled(node: Definition, like: CodeType) -> CodeType | None:
    """Compile a definition inside a function that has the same enclosed variables."""
    module = ast.parse(f"def outer({', '.join(like.co_freevars)}): pass")
    outer = module.body[0]
    assert isinstance(outer, ast.FunctionDef)
    outer.body = [node if isinstance(node, ast.stmt) else ast.Return(node)]
    if isinstance(node, ast.FunctionDef) and node.name not in like.co_freevars:
        outer.body.insert(0, ast.Global([node.name]))
    flags = like.co_flags & __future__.annotations.compiler_flag
    try:
        code = compile(ast.fix_missing_locations(module), "", "exec", flags, dont_inherit=True)
    except SyntaxError:  # as of a `nonlocal` that is another function's
        return None
    (enclosing,) = _inner(code)
    return next((x for x in _inner(enclosing) if x.co_name == like.co_name), None)


def _instructions(code: CodeType) -> list[Any]:
    """Return what a code does, apart from where in a file it stands."""
    steps = [step for step in dis.get_instructions(code) if step.opname not in _IDLE]
    offsets = [step.offset for step in steps]
    counts = code.co_argcount, code.co_kwonlyargcount, code.co_posonlyargcount
    listed: list[Any] = [counts, code.co_varnames, code.co_flags & (CO_VARARGS | CO_VARKEYWORDS)]
    for step in steps:
        argument = step.argval
        if step.opcode in dis.hasjrel or step.opcode in dis.hasjabs:
            argument = bisect_left(offsets, argument)
        elif step.opcode in dis.hasconst:
            argument = _constant(code.co_consts[step.arg or 0])
        listed.append((step.opname.replace("LOAD_METHOD", "LOAD_ATTR"), argument))
    return listed


def _constant(value: Any) -> Any:
    """Text tells 1 from 1.0, and 0.0 from −0.0."""
    if isinstance(value, CodeType):
        return _instructions(value)
    return sorted(map(repr, value)) if isinstance(value, frozenset) else repr(value)


def free_variables(function: FunctionType) -> dict[str, Any]:
    """Return the globals and enclosed variables that a function uses, if it only reads them."""
    code, known = function.__code__, function.__globals__
    variables = {}
    for step in _all_steps(code):
        is_global = step.opname in ("LOAD_GLOBAL", "LOAD_NAME")
        is_set = step.opname in ("STORE_GLOBAL", "DELETE_GLOBAL")
        is_set |= step.opname in ("STORE_DEREF", "DELETE_DEREF") and step.argval in code.co_freevars
        if is_set or (is_global and step.argval in _BY_TEXT and step.argval not in known):
            raise ModelError(
                f'{described(function)} {"sets" if is_set else "calls"} "{step.argval}"; make it '
                "a function of the state and of variables that it only reads."
            )
        if is_global and step.argval in known:
            variables[step.argval] = known[step.argval]
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        try:
            variables[name] = cell.cell_contents
        except ValueError:
            raise ModelError(f'{described(function)} reads "{name}", which is not set.') from None
    return variables


def attributes_read(definition: Definition, name: str) -> list[list[str]]:
    """Return each chain of attributes that is read from a variable; empty for a use of it whole."""
    parents = {child: node for node in ast.walk(definition) for child in ast.iter_child_nodes(node)}
    chains = []
    for node in (x for x in parents if isinstance(x, ast.Name) and x.id == name):
        chain, above = [], parents[node]
        while isinstance(above, ast.Attribute):
            chain.append(above.attr)
            above = parents[above]
        chains.append(chain)
    return chains


def modules_imported(definition: Definition) -> Iterator[str]:
    """Yield the modules that a function imports as it runs; a relative one begins with a dot."""
    for node in ast.walk(definition):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield "." * node.level + (node.module or "")


def _inner(code: CodeType) -> list[CodeType]:
    return [constant for constant in code.co_consts if isinstance(constant, CodeType)]


def _all_steps(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in _inner(code):
        yield from _all_steps(inner)
