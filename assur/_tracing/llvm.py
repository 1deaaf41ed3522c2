"""A record as LLVM's text, on vectors of some width.

It holds no user's name and no constant of the model, so equal structures write equal text.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from assur._elementwise import Pick
from assur._model.values import Array
from assur._tracing.graph import Graph, Node, Term, Untraceable, as_number
from assur._tracing.loops import Loop
from assur._tracing.lowering import formula
from assur._tracing.traced import wrapped

# Fused multiply-add is the only liberty taken, so NaN keeps its meaning.
_ARITHMETIC: dict[Any, str] = {
    **{np.add: "fadd contract", np.subtract: "fsub contract", np.multiply: "fmul contract"},
    **{np.divide: "fdiv", np.fmod: "frem", np.negative: "fneg"},
    **{np.less: "fcmp olt", np.less_equal: "fcmp ole", np.equal: "fcmp oeq"},
    **{np.greater: "fcmp ogt", np.greater_equal: "fcmp oge", np.not_equal: "fcmp une"},
}
_LOGIC: dict[Any, str] = {np.logical_and: "and", np.logical_or: "or", np.logical_xor: "xor"}
_INTRINSICS: dict[Any, str] = {
    **{np.sqrt: "sqrt", np.absolute: "fabs", np.copysign: "copysign"},
    **{np.floor: "floor", np.ceil: "ceil", np.rint: "rint", np.trunc: "trunc"},
    **{np.fmin: "minnum", np.fmax: "maxnum"},
}
_LIBRARY: dict[Any, str] = {
    **{np.log: "log", np.log10: "log10", np.power: "pow", np.tanh: "tanh", np.tan: "tan"},
    **{np.arcsin: "asin", np.arccos: "acos", np.arctan: "atan"},
}
_SPECIAL = {np.where, np.logical_not, as_number}
# LLVM's time grows faster than a block's length.
_LONGEST_BLOCK = 400


def has_form(function: Any) -> bool:
    known = (_ARITHMETIC, _LOGIC, _INTRINSICS, _LIBRARY, _SPECIAL)
    return isinstance(function, Pick) or bool(
        any(function in x for x in known) or formula(function)
    )


class Text:
    """One function, which reads the arrays of `data` through %constants and %columns.

    Attributes:
        names: the value of each node that has been written, or given.
        block: the label of the block that is being written.
    """

    def __init__(self, graph: Graph, width: int) -> None:
        self._graph, self.width = graph, width
        self.number, self.truth = f"<{width} x double>", f"<{width} x i1>"
        self.names: dict[Term, str] = {}
        self.constants, self.lines, self.block = [0.0], ["entry:"], "entry"
        self._begun, self._declared, self._columns = 0, set[str](), dict[Pick, int]()

    def finished(self, parameters: str) -> str:
        head = f"define void @kernel(double* %constants, double* %columns, {parameters}) #0 {{"
        attributes = 'attributes #0 = { nounwind "min-legal-vector-width"="512" }'
        return "\n".join([head, *self.lines, "ret void", "}", *sorted(self._declared), attributes])

    def data(self) -> tuple[Array, Array]:
        columns = np.concatenate([np.zeros(0), *(x.column for x in self._columns), [0.0]])
        return np.array(self.constants, float), columns

    def add(self, instruction: str) -> str:
        """Write an instruction, and return the name of its value."""
        self.lines.append(f"%v{len(self.lines)} = {instruction}")
        return f"%v{len(self.lines) - 1}"

    def begin(self, test: str = "", back: str = "") -> str:
        """Begin a new block; or while a `test` holds, go `back` to an old one."""
        self.block, self._begun = f"b{len(self.lines)}", len(self.lines)
        self.lines += [
            f"br {test and f'i1 {test}, label %{back}, '}label %{self.block}",
            f"{self.block}:",
        ]
        return self.block

    def phis(self, kinds: Sequence[str], starts: Sequence[str]) -> list[str]:
        """Begin a loop, and return its values. `close` tells what they become."""
        before = self.block
        self.begin()
        return [
            self.add(f"phi {x} [{start}, %{before}]")
            for x, start in zip(kinds, starts, strict=True)
        ]

    def close(self, phis: Sequence[str], updates: Sequence[str], going: str) -> None:
        for name, update in zip(phis, updates, strict=True):
            self.lines[int(name[2:])] += f", [{update}, %{self.block}]"
        self.begin(going, self.lines[int(phis[0][2:]) - 1][:-1])

    def place(self, pointer: str, index: object) -> str:
        return self.add(f"getelementptr double, double* {pointer}, i64 {index}")

    def spread(self, pointer: str, index: object) -> str:
        """Read one number into every lane."""
        one = self.add(f"load double, double* {self.place(pointer, index)}")
        first = self.add(f"insertelement {self.number} undef, double {one}, i32 0")
        mask = f"<{self.width} x i32> zeroinitializer"
        return self.add(f"shufflevector {self.number} {first}, {self.number} undef, {mask}")

    def load(self, pointer: str, index: object) -> str:
        return self.add(f"load {self.number}, {self._whole(pointer, index)}, align 8")

    def store(self, term: Term, pointer: str, index: object) -> None:
        value = self.value(term)
        self.lines.append(f"store {self.number} {value}, {self._whole(pointer, index)}, align 8")

    def give(self, node: Node, name: str) -> None:
        """Let some numbers that have been read be a node's value."""
        test = f"fcmp une {self.number} {name}, zeroinitializer"
        self.names[node] = self.add(test) if node.is_test else name

    def write(self, order: Iterable[Node | Loop]) -> None:
        for item in order:
            if len(self.lines) - self._begun > _LONGEST_BLOCK:
                self._part()
            if isinstance(item, Node):
                self._name(item)
                continue
            starts = [self.value(node.arguments[0]) for node in item.carries]
            phis = self.phis([self.number] * len(starts), starts)
            self.names.update(zip(item.carries, phis, strict=True))
            self.write(item.body)
            going = self._test(item.going[0])
            for other in item.going[1:]:
                going = self.add(f"or {self.truth} {going}, {self._test(other)}")
            bits = self.add(f"bitcast {self.truth} {going} to i{self.width}")
            updates = [*map(self.value, item.updates)]
            self.close(phis, updates, self.add(f"icmp ne i{self.width} {bits}, 0"))

    def value(self, term: Term) -> str:
        """Return the name of a term as numbers."""
        if not isinstance(term, Node):
            self.constants.append(term)
            return self.spread("%constants", len(self.constants) - 1)
        name = self._name(term)
        return self.add(f"uitofp {self.truth} {name} to {self.number}") if term.is_test else name

    def _test(self, term: Term) -> str:
        if isinstance(term, Node) and term.is_test:
            return self._name(term)
        return self.add(f"fcmp une {self.number} {self.value(term)}, zeroinitializer")

    def _part(self) -> None:
        """End a block by a branch that LLVM cannot see through. It is never taken."""
        flag = self.add("load volatile double, double* %constants")
        never, label = self.add(f"fcmp one double {flag}, 0.0"), f"stop{len(self.lines)}"
        self.block, self._begun = f"b{len(self.lines)}", len(self.lines)
        self.lines += [
            f"br i1 {never}, label %{label}, label %{self.block}",
            f"{label}:",
            "ret void",
        ]
        self.lines.append(f"{self.block}:")

    def _whole(self, pointer: str, index: object) -> str:
        cast = self.add(f"bitcast double* {self.place(pointer, index)} to {self.number}*")
        return f"{self.number}* {cast}"

    def _name(self, node: Node) -> str:
        if node not in self.names:
            self.names[node] = self._operation(node.function, node.arguments, node.is_test)
        return self.names[node]

    def _operation(self, function: Any, terms: Sequence[Term], is_test: bool) -> str:
        number, truth = self.number, self.truth
        if function in _ARITHMETIC:
            return self.add(f"{_ARITHMETIC[function]} {number} {', '.join(map(self.value, terms))}")
        if function in _LOGIC:
            return self.add(f"{_LOGIC[function]} {truth} {', '.join(map(self._test, terms))}")
        if function is np.logical_not:
            return self.add(f"icmp eq {truth} {self._test(terms[0])}, zeroinitializer")
        if function is as_number:
            return self.value(terms[0])
        if function is np.where:
            test, a, b = self._test(terms[0]), self.value(terms[1]), self.value(terms[2])
            return self.add(f"select {truth} {test}, {number} {a}, {number} {b}")
        if function in _INTRINSICS:
            name = f"llvm.{_INTRINSICS[function]}.v{self.width}f64"
            return self._call(name, number, [*map(self.value, terms)])
        if function in _LIBRARY:
            lanes = zip(*(self._lanes(self.value(x), "double") for x in terms), strict=True)
            return self._joined([self._call(_LIBRARY[function], "double", x) for x in lanes])
        if isinstance(function, Pick):
            return self._picked(function, terms[0])
        if not (spelled := formula(function)):
            what = getattr(function, "__name__", "a function")
            raise Untraceable(f"{what} has no compiled form for a value that varies by design")
        with self._graph.recording(verbatim=True):  # no rule may reach behind what is given
            found = spelled(*(wrapped(self._graph, x) for x in terms))
        term = found.term if hasattr(found, "term") else float(found)
        return self._test(term) if is_test else self.value(term)

    def _call(self, name: str, kind: str, arguments: Sequence[str]) -> str:
        self._declared.add(f"declare {kind} @{name}({', '.join([kind] * len(arguments))})")
        return self.add(f"call {kind} @{name}({', '.join(f'{kind} {x}' for x in arguments)})")

    def _lanes(self, name: str, kind: str) -> list[str]:
        whole = f"<{self.width} x {kind}> {name}"
        return [self.add(f"extractelement {whole}, i32 {i}") for i in range(self.width)]

    def _joined(self, lanes: Sequence[str]) -> str:
        found = "undef"
        for i, lane in enumerate(lanes):
            found = self.add(f"insertelement {self.number} {found}, double {lane}, i32 {i}")
        return found

    def _picked(self, pick: Pick, cell: Term) -> str:
        """Whatever the cell, NaN too, the row lies within the column."""
        if pick not in self._columns:
            self._columns[pick] = sum(len(x.column) for x in self._columns)
        first = self.add(f"load double, double* {self.place('%constants', len(self.constants))}")
        self.constants.append(self._columns[pick])
        column = self.place("%columns", self.add(f"fptosi double {first} to i64"))
        at, last = wrapped(self._graph, cell), len(pick.column) - 1.0
        row = self.value(np.where(at > 0, np.where(at < last, at, last), 0.0).term)  # type: ignore[attr-defined]
        rows = self._lanes(self.add(f"fptosi {self.number} {row} to <{self.width} x i32>"), "i32")
        places = (self.add(f"getelementptr double, double* {column}, i32 {x}") for x in rows)
        return self._joined([self.add(f"load double, double* {x}") for x in places])
