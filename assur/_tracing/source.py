"""A record as Python source on single numbers.

It holds only numbered names: no user's name, and no constant of the model. So equal structures
write equal source.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from assur._elementwise import Cell, Pick, aside, same, zero_within
from assur._model.values import Array
from assur._tracing.graph import Node, Term, as_number, carried
from assur._tracing.loops import Loop

_GREATER, _LESSER = (
    f"({{0}} if ({{0}} {sign} {{1}}) | ({{0}} != {{0}}) else {{1}})" for sign in "><"
)
# Called by these names.
FUNCTIONS: dict[str, Any] = {
    function.__name__: function
    for function in (
        *(np.sqrt, np.exp, np.log, np.log10, np.power, np.rint, np.floor, np.ceil, np.copysign),
        *(np.sin, np.cos, np.tan, np.arcsin, np.arccos, np.arctan, np.arctan2, np.tanh),
        *(np.fmin, np.fmax, np.isfinite, np.isnan),
    )
}
_OPERATORS: dict[Any, str] = {
    **{np.add: "+", np.subtract: "-", np.multiply: "*", np.divide: "/"},
    **{np.remainder: "%", np.floor_divide: "//", np.equal: "==", np.not_equal: "!="},
    **{np.less: "<", np.less_equal: "<=", np.greater: ">", np.greater_equal: ">="},
}
_LOGIC = {np.logical_and: "&", np.logical_or: "|", np.logical_xor: "^"}
_FORMS: dict[Any, str] = {
    **{function: f"{{0}} {sign} {{1}}" for function, sign in _OPERATORS.items()},
    **{function: f"({{0}} != 0) {sign} ({{1}} != 0)" for function, sign in _LOGIC.items()},
    **{
        f: f"{name}({', '.join(f'{{{i}}}' for i in range(f.nin))})" for name, f in FUNCTIONS.items()
    },
    np.logical_not: "not {0}",
    np.negative: "-{0}",
    np.absolute: "abs({0})",
    np.maximum: _GREATER,
    np.minimum: _LESSER,
    np.sign: "1.0 if {0} > 0.0 else -1.0 if {0} < 0.0 else {0}",
    np.where: "{1} if {0} else {2}",
    as_number: "1.0 if {0} else 0.0",
    zero_within: "0.0 if abs({0}) <= {1} else {0}",
    same: "{0}",
    aside: "{0}",
    carried: "{0}",
}
_REPEATING = {np.maximum, np.minimum, np.sign, zero_within}
_LONGEST_EXPRESSION = 400


class Writer:
    """Writes the lines that work out some nodes, given the `names` of those that they read.

    Attributes:
        constants: what the lines read as `constants`, and `scalars` the places of those that they
            know by a name such as c12.
        foreign: the functions that have no source, by the names under which the lines call them.
    """

    def __init__(self, names: dict[Term, str]) -> None:
        self.names, self.constants, self.scalars = names, [0.0], list[int]()
        self.foreign: dict[str, Callable[..., Any]] = {}
        self._columns: dict[int, int] = {}
        self._folded: set[Term] = set()

    def name(self, term: Term) -> str:
        if isinstance(term, Node):
            return self.names[term]
        self.scalars.append(len(self.constants))
        self.constants.append(float(term))
        return f"c{self.scalars[-1]}"

    def fold(self, order: Sequence[Node | Loop], outputs: Iterable[Term]) -> None:
        """Write each node that is read only once into its reader, which Python runs faster."""
        blocks = [
            [x for x in order if isinstance(x, Node)],
            *(x.nodes for x in order if isinstance(x, Loop)),
        ]
        reads = Counter(x for block in blocks for node in block for x in node.sources)
        reads.update(outputs)
        for block in blocks:
            readers = (x for x in block if x.function not in _REPEATING and not x.feedback)
            once = {x for node in readers for x in node.arguments if reads[x] == 1}
            self._folded |= once.intersection(x for x in block if not x.feedback)

    def lines(self, order: Iterable[Node | Loop]) -> list[str]:
        return [
            x
            for each in order
            for x in (self._loop(each) if isinstance(each, Loop) else self.operation(each))
        ]

    def operation(self, node: Node) -> list[str]:
        text = self._expression(node.function, [self.name(term) for term in node.arguments])
        if node in self._folded and len(text) < _LONGEST_EXPRESSION:
            self.names[node] = f"({text})"
            return []
        self.names[node] = f"v{len(self.names)}"
        return [f"{self.names[node]} = {text}"]

    def _expression(self, function: Any, arguments: list[str]) -> str:
        if isinstance(function, Cell):
            first = self._stored(function.breaks)
            ends = self.name(first), self.name(first + len(function.breaks))
            return f"cell(constants, {ends[0]}, {ends[1]}, {arguments[0]})"
        if isinstance(function, Pick):
            return f"constants[int({self.name(self._stored(function.column))} + {arguments[0]})]"
        if function in _FORMS:
            return _FORMS[function].format(*arguments)
        self.foreign[name := f"f{len(self.foreign)}"] = function
        return f"{name}({', '.join(arguments)})"

    def _stored(self, column: Array) -> int:
        if id(column) not in self._columns:
            self._columns[id(column)] = len(self.constants)
            self.constants += column.tolist()
        return self._columns[id(column)]

    def _loop(self, loop: Loop) -> list[str]:
        starts, body = self.lines(loop.carries), self.lines(loop.body)
        going, carries, updates = (
            [*map(self.name, x)] for x in (loop.going, loop.carries, loop.updates)
        )
        body += [
            f"if not ({' or '.join(going)}): break",
            f"{', '.join(carries)} = {', '.join(updates)}",
        ]
        return [*starts, "while True:", *indented(body)]

    def reading_constants(self) -> list[str]:
        return [f"c{k} = constants[{k}]" for k in self.scalars]


def indented(lines: Iterable[str], depth: int = 1) -> list[str]:
    return ["    " * depth + line for line in lines]
