"""Stand-ins for numbers, which record what the equations do to them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from functools import partialmethod
from numbers import Complex
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from assur._elementwise import Round
from assur._tracing.graph import (
    BY_BOTH,
    BY_DESIGN,
    BY_SAMPLE,
    Graph,
    Node,
    Term,
    Untraceable,
    as_number,
)
from assur._tracing.stack import Stack
from assur._tracing.ufuncs import BITWISE, LOGIC, REWRITTEN, SPELLED_OUT, WHOLE
from assur._units import has_unit

# In the memo of a deep copy, a function that gives the number for a term.
NUMBERS = -1


class Traced(NDArrayOperatorsMixin):
    """A real value, or with `imaginary` a complex one, that varies by design or by sample."""

    traced = True
    # Whether it stands for integers, and whether for an array that can be changed in place.
    whole, _writeable = False, True

    def __init__(self, graph: Graph, term: Term, imaginary: Term | None = None) -> None:
        self.graph, self.term, self.imaginary = graph, term, imaginary

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """It passes for the Python number, or the array, that the same code gets in a solve."""
        if Traced.by_sample(self):
            return np.ndarray
        if self.imaginary is not None:
            return Traced
        return bool if _is_test(self) else int if self.whole else float

    @staticmethod
    def by_sample(value: Any) -> bool:
        terms = (value.term, value.imaginary) if isinstance(value, Traced) else ()
        return any(isinstance(term, Node) and term.varies & BY_SAMPLE for term in terms)

    def read_only(self) -> Traced:
        twin = copy(self)
        twin._writeable = False
        return twin

    def __copy__(self) -> Traced:
        twin = Traced(self.graph, self.term, self.imaginary)
        twin.whole = self.whole
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> Any:
        if (number := memo.get(NUMBERS)) is None:
            return self.__copy__()
        real = number(self.term)
        return real if self.imaginary is None else real + 1j * number(self.imaginary)

    @property
    def real(self) -> Any:
        return wrapped(self.graph, self.term)

    @property
    def imag(self) -> Any:
        return wrapped(self.graph, 0.0 if self.imaginary is None else self.imaginary)

    def conjugate(self) -> Any:
        return (
            self
            if self.imaginary is None
            else Traced(self.graph, self.term, self.graph.apply(np.negative, self.imaginary))
        )

    conj = conjugate

    def through(self, function: Callable[..., Any], *others: Any) -> Any:
        """Return an element-wise function of this value and others, as one operation."""
        return wrapped(self.graph, self.graph.apply(function, *map(number_term, (self, *others))))

    stacked = staticmethod(Stack.of)

    def looped(
        self, improve: Round, start: Sequence[Any], most: int, warm: bool = False
    ) -> tuple[Sequence[Any], Any]:
        """Record what `iterate` does."""
        graph = self.graph
        # What varies by design alone is iterated once, and not at every sample.
        varies = BY_DESIGN if getattr(self.term, "varies", 0) == BY_DESIGN else BY_BOTH
        counter, *carries = (graph.carry(x, varies) for x in (1.0, *map(number_term, start)))
        found, moving = improve([Traced(graph, node) for node in carries])
        rounds, updates = Traced(graph, counter), [number_term(x) for x in found]
        going = _term(moving & (rounds < most))
        counter.feedback = (number_term(rounds + 1), going, *carries)
        for node, update in zip(carries, updates, strict=True):
            node.feedback = (update, going, counter)
        graph.warm.update(carries if warm else ())
        return found, moving & (rounds >= most)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        try:  # as `noting` does, but this is most of a trace
            found = self._applied(ufunc, method, inputs, options)
        except Exception as error:
            if any(isinstance(x, Stack) for x in inputs):
                return NotImplemented
            self.graph.refusal = error
            raise
        if ufunc in WHOLE and isinstance(found, Traced) and all(map(_is_whole, inputs)):
            found.whole = True
        return found

    def _applied(self, ufunc: np.ufunc, method: str, inputs: Any, options: Any) -> Any:
        if method != "__call__" or options or ufunc.nout != 1 or ufunc.signature:
            raise Untraceable(f"np.{ufunc.__name__} is used other than element by element")
        if tests := all(map(_is_test, inputs)):
            # Python's truth values count, NumPy's do not, and a test by design may be either.
            arrays = any(map(Traced.by_sample, inputs))
            if ufunc in ((np.subtract, np.negative) if arrays else (np.add, np.invert)):
                raise Untraceable(f"np.{ufunc.__name__} is applied to truth values")
        elif ufunc in BITWISE:
            raise Untraceable(f"np.{ufunc.__name__} is applied to a number")
        if ufunc in (np.add, np.subtract, np.multiply) and not tests:
            return _arithmetic(self.graph, ufunc, *inputs)
        if any(map(_is_complex, inputs)):
            if ufunc not in _COMPLEX:
                raise Untraceable(f"np.{ufunc.__name__} is applied to a complex value")
            return _COMPLEX[ufunc](*inputs)
        function = LOGIC.get(ufunc, ufunc)
        if function is np.power and not isinstance(inputs[1], Traced) and np.ndim(inputs[1]) == 0:
            if inputs[1] in (2, 3, 4):
                return inputs[0] * (inputs[0] if inputs[1] == 2 else inputs[0] ** (inputs[1] - 1))
            if inputs[1] == 0.5:
                return np.sqrt(inputs[0])
        if function in REWRITTEN:
            return REWRITTEN[function](*inputs)
        read = _term if function in LOGIC.values() else number_term
        return wrapped(self.graph, self.graph.apply(function, *map(read, inputs)))

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        with self.graph.noting():
            if function not in _FUNCTIONS:
                raise Untraceable(f"np.{function.__name__} does not work element by element")
            return _FUNCTIONS[function](*args, **options)

    def _refuse(
        self, *_: Any, how: str = "as one number, as by if, min or the math module", **__: Any
    ) -> NoReturn:
        with self.graph.noting():
            raise Untraceable(f"a varying value is used {how}")

    def __bool__(self) -> bool:
        """Where that is allowed, a usual design decides, and one that differs is in doubt."""
        if not (self.graph.deciding and self.graph.usual) or Traced.by_sample(self):
            self._refuse()
        test = self if _is_test(self) else self != 0
        found = self.graph.usual(test)
        self.graph.doubts.append(np.logical_not(test) if found else test)
        return found

    __float__ = __int__ = __index__ = __complex__ = __round__ = __array__ = _refuse
    __hash__ = __trunc__ = _refuse
    __getitem__ = __setitem__ = partialmethod(_refuse, how="as a sequence")

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or not hasattr(self.__class__, name):
            raise AttributeError(f"a varying value has no .{name}")
        self._refuse(how=f"through .{name}")

    def _in_place(self, ufunc: np.ufunc, other: Any) -> Any:
        """Change a user's array, as NumPy would. For a number, `a += b` makes a new one."""
        found = ufunc(self, other)
        if not (self.graph.verbatim and Traced.by_sample(self)):
            return found
        if not self._writeable or (_is_test(self), self.whole) != (_is_test(found), found.whole):
            self._refuse(how="in place, though it is read-only or holds no floats")
        self.term, self.imaginary = found.term, found.imaginary
        return self

    __iadd__, __isub__ = partialmethod(_in_place, np.add), partialmethod(_in_place, np.subtract)
    __imul__, __ipow__ = partialmethod(_in_place, np.multiply), partialmethod(_in_place, np.power)
    __itruediv__ = partialmethod(_in_place, np.divide)
    __ifloordiv__ = partialmethod(_in_place, np.floor_divide)
    __imod__ = partialmethod(_in_place, np.remainder)
    __iand__ = partialmethod(_in_place, np.bitwise_and)
    __ior__ = partialmethod(_in_place, np.bitwise_or)


def wrapped(graph: Graph, term: Term) -> Any:
    return Traced(graph, term) if isinstance(term, Node) else np.float64(term)


def _term(value: Any) -> Term:
    if isinstance(value, Traced) and value.imaginary is None:
        return value.term
    if isinstance(value, float | int):
        return float(value)
    if (
        isinstance(value, Traced)
        or has_unit(value)
        or np.ndim(value)
        or np.asarray(value).dtype.kind not in "biuf"
    ):
        raise Untraceable("an array, or something else that is no real number, is mixed in")
    return float(value)


def number_term(value: Any) -> Term:
    """Return the term of a real value, with a test as 0 or 1."""
    term = _term(value)
    return value.graph.apply(as_number, term) if isinstance(term, Node) and term.is_test else term


def _is_test(value: Any) -> bool:
    if isinstance(value, Traced):
        return isinstance(value.term, Node) and value.term.is_test
    return isinstance(value, bool | np.bool_)


def _is_whole(value: Any) -> bool:
    if isinstance(value, Traced):
        return value.whole or _is_test(value)
    return isinstance(value, int | np.integer | np.bool_)


def _is_complex(value: Any) -> bool:
    if isinstance(value, Traced):
        return value.imaginary is not None
    return not (isinstance(value, float | int) or has_unit(value)) and np.iscomplexobj(value)


def _joined(real: Any, imag: Any) -> Any:
    for part in (real, imag):
        if isinstance(part, Traced):
            return Traced(part.graph, number_term(real), number_term(imag))
    return np.complex128(complex(real, imag))


def _parts(value: Any) -> tuple[Term, Term | None]:
    if isinstance(value, Traced):
        return (
            (number_term(value), None) if value.imaginary is None else (value.term, value.imaginary)
        )
    if isinstance(value, complex):
        return float(value.real), float(value.imag)
    return (_term(value.real), _term(value.imag)) if _is_complex(value) else (_term(value), None)


def _arithmetic(graph: Graph, function: np.ufunc, first: Any, second: Any) -> Any:
    """Add, subtract or multiply. Most of a trace is this, so it works on the terms directly."""
    (a, b), (c, d), apply = _parts(first), _parts(second), graph.apply
    real = apply(function, a, c)
    if b is None and d is None:
        return wrapped(graph, real)
    if function is not np.multiply:
        imaginary = apply(function, b or 0.0, d or 0.0)
    elif b is None or d is None:
        imaginary = apply(function, a, d or 0.0) if b is None else apply(function, b, c)
    else:
        real = apply(np.subtract, real, apply(function, b, d))
        imaginary = apply(np.add, apply(function, a, d), apply(function, b, c))
    if isinstance(real, Node) or isinstance(imaginary, Node):
        return Traced(graph, real, imaginary)
    return np.complex128(real, imaginary)


def _inverse(z: Any) -> Any:
    return z.conjugate() * (1 / (z.real * z.real + z.imag * z.imag)) if _is_complex(z) else 1 / z


def _power(z: Any, exponent: Any) -> Any:
    if isinstance(exponent, Complex) and exponent == 2:
        return z * z
    raise Untraceable("a complex value is raised to a power other than 2")


def _where(test: Any, a: Any, b: Any) -> Any:
    if _is_complex(a) or _is_complex(b):
        return _joined(np.where(test, a.real, b.real), np.where(test, a.imag, b.imag))
    graph = next(each.graph for each in (test, a, b) if isinstance(each, Traced))
    condition = _term(test if _is_test(test) else test != 0)
    found = wrapped(graph, graph.apply(np.where, condition, number_term(a), number_term(b)))
    if isinstance(found, Traced):
        found.whole = _is_whole(a) and _is_whole(b)
    return found


def _clip(x: Any, a_min: Any = None, a_max: Any = None) -> Any:
    x = copy(x) if a_min is None else np.maximum(x, a_min)
    return x if a_max is None else np.minimum(x, a_max)


def _full_like(x: Any, value: Any) -> Any:
    if not isinstance(x, Traced) or _is_test(x) or x.whole:
        raise Untraceable("an array is made like one that holds no floats")
    return np.where(np.isnan(x.real), value, value) if x.graph.verbatim else np.float64(0) + value


_COMPLEX: dict[Any, Callable[..., Any]] = {
    np.divide: lambda a, b: a * _inverse(b),
    np.reciprocal: _inverse,
    np.negative: lambda z: _joined(-z.real, -z.imag),
    np.conjugate: Traced.conjugate,
    np.absolute: lambda z: np.hypot(z.real, z.imag),
    np.exp: lambda z: np.exp(z.real) * _joined(np.cos(z.imag), np.sin(z.imag)),
    np.power: _power,
    np.equal: lambda a, b: np.logical_and(a.real == b.real, a.imag == b.imag),
    np.not_equal: lambda a, b: np.logical_or(a.real != b.real, a.imag != b.imag),
}
_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.where: _where,
    np.clip: _clip,
    **SPELLED_OUT,
    np.angle: lambda z: np.arctan2(z.imag, z.real),
    np.real: lambda z: z.real,
    np.imag: lambda z: z.imag,
    np.zeros_like: lambda x: _full_like(x, 0.0),
    np.ones_like: lambda x: _full_like(x, 1.0),
    np.full_like: _full_like,
}
