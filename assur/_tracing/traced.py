"""Stand-ins for numbers, which record what the equations do to them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from numbers import Complex
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from assur._tracing.graph import Graph, Node, Term, Untraceable, as_number

_LOGIC = {
    np.add: np.logical_or,
    np.multiply: np.logical_and,
    np.bitwise_and: np.logical_and,
    np.bitwise_or: np.logical_or,
    np.bitwise_xor: np.logical_xor,
    np.invert: np.logical_not,
}


class Traced(NDArrayOperatorsMixin):
    """A real value, or with `imaginary` a complex one, that varies by design or by sample."""

    traced = True

    def __init__(self, graph: Graph, term: Term, imaginary: Term | None = None) -> None:
        self.graph, self.term, self.imaginary = graph, term, imaginary

    @property
    def real(self) -> Any:
        return _wrapped(self.graph, self.term)

    @property
    def imag(self) -> Any:
        return _wrapped(self.graph, 0.0 if self.imaginary is None else self.imaginary)

    def conjugate(self) -> Any:
        return (
            self
            if self.imaginary is None
            else Traced(self.graph, self.term, self.graph.apply(np.negative, self.imaginary))
        )

    conj = conjugate

    def through(self, function: Callable[..., Any]) -> Any:
        """Return an element-wise function of this value that only NumPy can run."""
        return _wrapped(self.graph, self.graph.apply(function, number_term(self)))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options or ufunc.nout != 1 or ufunc.signature:
            raise Untraceable(f"np.{ufunc.__name__} is used other than element by element")
        if ufunc in (np.add, np.subtract, np.multiply) and not all(map(_is_test, inputs)):
            return _arithmetic(self.graph, ufunc, *inputs)
        if any(map(_is_complex, inputs)):
            if ufunc not in _COMPLEX:
                raise Untraceable(f"np.{ufunc.__name__} is applied to a complex value")
            return _COMPLEX[ufunc](*inputs)
        function = _LOGIC.get(ufunc, ufunc)
        if function is np.power and not isinstance(inputs[1], Traced) and np.ndim(inputs[1]) == 0:
            if inputs[1] in (2, 3, 4):
                return inputs[0] * (inputs[0] if inputs[1] == 2 else inputs[0] ** (inputs[1] - 1))
            if inputs[1] == 0.5:
                return np.sqrt(inputs[0])
        if function in _REWRITTEN:
            return _REWRITTEN[function](*inputs)
        read = _term if function in _LOGIC.values() else number_term
        return _wrapped(self.graph, self.graph.apply(function, *map(read, inputs)))

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function not in _FUNCTIONS:
            raise Untraceable(f"np.{function.__name__} does not work element by element")
        return _FUNCTIONS[function](*args, **options)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise Untraceable("a varying value is used as one number, as by if, min or the math module")

    __bool__ = __float__ = __int__ = __index__ = __complex__ = __round__ = __array__ = _refuse

    def __getattr__(self, name: str) -> NoReturn:
        raise Untraceable(f"a varying value is used as an array, through .{name}")

    def __getitem__(self, _: Any) -> NoReturn:
        raise Untraceable("a varying value is indexed")

    def _anew(self, *_: Any) -> Any:
        return NotImplemented  # so that `a += b` makes a new value, as it does for a float

    __iadd__ = __isub__ = __imul__ = __itruediv__ = __ipow__ = __imod__ = _anew
    __iand__ = __ior__ = __ifloordiv__ = _anew


def _wrapped(graph: Graph, term: Term) -> Any:
    return Traced(graph, term) if isinstance(term, Node) else np.float64(term)


def _term(value: Any) -> Term:
    if isinstance(value, Traced) and value.imaginary is None:
        return value.term
    if isinstance(value, float | int):
        return float(value)
    if isinstance(value, Traced) or np.ndim(value) or np.asarray(value).dtype.kind not in "biuf":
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


def _is_complex(value: Any) -> bool:
    if isinstance(value, Traced):
        return value.imaginary is not None
    return not isinstance(value, float | int) and np.iscomplexobj(value)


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
        return _wrapped(graph, real)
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
    return _wrapped(graph, graph.apply(np.where, condition, number_term(a), number_term(b)))


def _clip(x: Any, a_min: Any = None, a_max: Any = None) -> Any:
    x = x if a_min is None else np.maximum(x, a_min)
    return x if a_max is None else np.minimum(x, a_max)


def _interp(x: Any, xp: Any, fp: Any, **options: Any) -> Any:
    return x.through(partial(np.interp, xp=np.array(xp), fp=np.array(fp), **options))


_COMPLEX: dict[Any, Callable[..., Any]] = {
    np.divide: lambda a, b: a * _inverse(b),
    np.reciprocal: _inverse,
    np.negative: lambda z: _joined(-z.real, -z.imag),
    np.conjugate: Traced.conjugate,
    np.absolute: lambda z: np.hypot(z.real, z.imag),
    np.exp: lambda z: np.exp(z.real) * _joined(np.cos(z.imag), np.sin(z.imag)),
    np.power: _power,
}
# In terms of what the processor does on whole vectors.
_REWRITTEN: dict[Any, Callable[..., Any]] = {
    np.hypot: lambda x, y: np.sqrt(x * x + y * y),
    np.reciprocal: lambda x: 1 / x,
    np.square: lambda x: x * x,
    np.positive: lambda x: x,
    np.conjugate: lambda x: x,
    np.fabs: np.absolute,
    **dict.fromkeys((np.degrees, np.rad2deg), lambda x: x * (180 / np.pi)),
    **dict.fromkeys((np.radians, np.deg2rad), lambda x: x * (np.pi / 180)),
}
_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.where: _where,
    np.clip: _clip,
    np.interp: _interp,
    np.angle: lambda z: np.arctan2(z.imag, z.real),
    np.real: lambda z: z.real,
    np.imag: lambda z: z.imag,
    np.zeros_like: lambda _: np.float64(0),
    np.ones_like: lambda _: np.float64(1),
    np.full_like: lambda _, value: value,
}
