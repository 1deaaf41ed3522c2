"""Writing a user's function into a script, with exactly the values that it holds.

Whatever cannot be written so that it is the same again is refused.
"""

from __future__ import annotations

import ast
import keyword
import re
import sys
import sysconfig
from abc import ABC, abstractmethod
from collections import OrderedDict, defaultdict, namedtuple
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import FunctionType, MappingProxyType, ModuleType
from typing import Any

import attrs
import numpy as np

from assur._errors import ModelError
from assur._mechanism import source
from assur._mechanism.constants import constants_in
from assur._mechanism.source import Definition, described
from assur._model.values import Named

_PUBLIC = ("assur", "assur.protocol")
# A ufunc may not know its own module.
_HAVE_UFUNCS = ("numpy", "scipy.special")
_READ_AS_DICTS = (dict, OrderedDict, MappingProxyType, Named)
# What a named tuple's class has if the user has added nothing to it.
_OF_A_NAMED_TUPLE = {*vars(namedtuple("_", ())), "__annotations__", "__orig_bases__"}


class Unwritable(ModelError):
    """A value has no source form. The message is its description, as "a DataFrame"."""


class FunctionWriter(ABC):
    """Collects the imports, and the `definitions` that must stand before the model."""

    def __init__(self) -> None:
        self.imports: dict[str, set[str]] = {}
        self.modules: set[str] = set()
        self.definitions: list[str] = []
        self._names: dict[str, object] = dict.fromkeys(("np", "ground", "mechanism", "motion"))
        self._written: dict[FunctionType, str | None] = {}
        # Lists and the like that functions hold, by identity: two functions may share one.
        self._shared: dict[int, str] = {}

    @abstractmethod
    def part(self, value: Any) -> str:
        """Return the source of one of this library's own objects, or of an attrs class's."""

    def fresh(self, wish: str) -> str:
        """Return a name for a variable of the script."""
        name = re.sub(r"[^A-Za-z0-9_]", "_", wish)
        while name in self._names or keyword.iskeyword(name):
            name += "_"
        self._names[name] = None
        return name

    def imported(self, thing: Any) -> str:
        """Return the name under which the script has a class or a library's function."""
        name = getattr(thing, "__name__", "")
        module = _home_of(thing, name)
        if module is None or self._names.setdefault(name, thing) is not thing:
            raise ModelError(f"{name} cannot be imported by a script; move it to a module.")
        if not _is_installed(module):
            _require_unchanged(thing)
        self.imports.setdefault(module, set()).add(name)
        return str(name)

    def function(self, function: FunctionType) -> str:
        """Write a function inside a maker of its own, so that its variables clash with none."""
        if function in self._written:
            if (known := self._written[function]) is None:
                raise ModelError(f"{described(function)} calls itself; write it without recursion.")
            return known
        self._written[function] = None
        definition, variables = source.definition_of(function), source.free_variables(function)
        _require_installed_imports(function, definition)
        name = getattr(definition, "name", "function")
        while name in variables:
            name += "_"
        # They are the maker's arguments, whose values none of its own names can hide.
        arguments = [
            f"{key}={self._held(function, key, value, chains)}"
            for key, value in variables.items()
            if (chains := source.attributes_read(definition, key))
        ]
        if isinstance(definition, ast.Lambda):
            body = [f"{name} = {ast.unparse(definition)}"]
        else:
            definition.name = name
            body = ast.unparse(definition).split("\n")
        for attribute in ("__defaults__", "__kwdefaults__", "__dict__"):
            if value := getattr(function, attribute):
                key = self.fresh(f"{name}_{attribute.strip('_')}")
                arguments.append(f"{key}={self._held(function, attribute, value, [[]])}")
                body.append(f"{name}.{attribute} = {key}")
        maker = self.fresh(f"make_{name}")
        lines = [f"def {maker}({', '.join(arguments)}):", *body, "", f"return {name}"]
        self.definitions.append("\n" + "\n    ".join(lines).replace("\n    \n", "\n\n") + "\n")
        self._written[function] = call = f"{maker}()"
        return call

    def captured(self, value: Any) -> str:
        """Write what a function holds with its exact type: its code may tell 0.0 from 0."""
        kind = type(value)
        if value is None or kind in (bool, int, str, bytes, range):
            return repr(value)
        if kind is float:
            return repr(value) if np.isfinite(value) else f'float("{value}")'
        if kind is complex:
            return f'complex("{value}")'
        if isinstance(value, np.ndarray | np.generic):
            return self._array(value)
        if kind is list:
            return f"[{self._items(value)}]"
        if kind is tuple:
            return f"({self._items(value)}{',' * (len(value) == 1)})"
        if kind in (set, frozenset):
            return f"{kind.__name__}([{self._items(value)}])"
        if kind in _READ_AS_DICTS:
            items = (f"{self.captured(k)}: {self.captured(v)}" for k, v in value.items())
            return "{" + ", ".join(items) + "}"
        if kind is defaultdict:
            return f"{self.imported(kind)}({self._items([value.default_factory, dict(value)])})"
        if kind.__bases__ == (tuple,) and hasattr(kind, "_fields"):
            return self._named_tuple(value)
        if attrs.has(kind):
            return self.part(value)
        return self.callable(value)

    def callable(self, value: Any) -> str:
        """Write a library's function or class by its name, and a user's function in full."""
        name = getattr(value, "__name__", "")
        module = _home_of(value, name) if callable(value) else None
        if module in _PUBLIC or (module and isinstance(value, type) and attrs.has(value)):
            return self.imported(value)
        if module and _is_installed(module):
            return f"{self._module(module)}.{name}"
        if isinstance(value, FunctionType):
            return self.function(value)
        raise Unwritable(f"a {type(value).__name__}")

    def _items(self, values: Sequence[Any]) -> str:
        return ", ".join(map(self.captured, values))

    def _module(self, name: str) -> str:
        """Import a module, and return what the script calls it."""
        if name == "numpy":
            self.modules.add("import numpy as np")
            return "np"
        self.modules.add(f"import {name}")
        return name

    def _held(self, function: FunctionType, key: str, value: Any, chains: list[list[str]]) -> str:
        """Write one variable of a function, from which it reads these chains of attributes."""
        try:
            if not isinstance(value, list | dict | set | np.ndarray) or key.startswith("__"):
                return self._as_read(value, chains)
            if id(value) not in self._shared:
                text = self.captured(value)
                self._shared[id(value)] = self.fresh(f"held_{key}")
                self.definitions.append(f"{self._shared[id(value)]} = {text}")
            return self._shared[id(value)]
        except (Unwritable, RecursionError) as error:
            what = error if isinstance(error, Unwritable) else "a value that holds itself"
            raise ModelError(
                f'{described(function)} holds "{key}", and {what} has no source form; '
                "use numbers, arrays or a Table."
            ) from None

    def _as_read(self, value: Any, chains: list[list[str]]) -> str:
        """Write a value whole; or else, as of the user's module, the attributes that are read."""
        read: dict[str, list[list[str]]] = {}
        for chain in (x for x in chains if x and hasattr(value, x[0])):
            read.setdefault(chain[0], []).append(chain[1:])
        if isinstance(value, ModuleType) and _is_installed(value.__name__):
            for name, rest in read.items():
                if isinstance(inner := getattr(value, name), ModuleType):
                    self._as_read(inner, rest)  # it may need an import of its own
            return self._module(value.__name__)
        try:
            return self.captured(value)
        except Unwritable:
            if not all(chains):
                raise
        items = (f"{x}={self._as_read(getattr(value, x), rest)}" for x, rest in read.items())
        return f"{self._module('types')}.SimpleNamespace({', '.join(items)})"

    def _array(self, value: Any) -> str:
        is_plain = type(value) in (np.ndarray, value.dtype.type) and value.dtype.kind in "biufcU"
        if not is_plain or value.dtype.type in (np.longdouble, np.clongdouble):
            raise Unwritable(f"a {type(value).__name__} of {value.dtype}")
        numpy, items = self._module("numpy"), self.captured(value.tolist())
        if isinstance(value, np.generic):
            return f"{numpy}.{type(value).__name__}({items})"
        shape = "" if value.size else f".reshape({value.shape})"
        return f'{numpy}.array({items}, "{value.dtype}"){shape}'

    def _named_tuple(self, value: Any) -> str:
        kind = type(value)
        if not vars(kind).keys() <= {*_OF_A_NAMED_TUPLE, *kind._fields}:
            raise Unwritable(f"a {kind.__name__}, which has methods of its own,")
        made = f"{self._module('collections')}.namedtuple({kind.__name__!r}, {kind._fields})"
        return f"{made}({self._items(value)})"


def _home_of(thing: Any, name: str) -> str | None:
    """Return the shortest name of a module from which this very thing can be imported."""
    own = str(getattr(thing, "__module__", "")).split(".")
    if own[0] == "assur":
        modules: Sequence[str] = _PUBLIC
    else:
        modules = [*_HAVE_UFUNCS, *(".".join(own[: i + 1]) for i in range(len(own)))]
    for module in modules:
        loaded = import_module(module) if module in _PUBLIC else sys.modules.get(module)
        if module != "__main__" and loaded and vars(loaded).get(name) is thing:
            return module
    return None


def _is_installed(module: str) -> bool:
    """Tell a module of Python's or of an installed package from one of the user's own."""
    package = module.partition(".")[0]
    if package in ("assur", "assur_library", *sys.builtin_module_names):
        return True
    loaded = sys.modules.get(package)
    spec = getattr(loaded, "__spec__", None) if loaded else find_spec(package)
    if package == "__main__" or spec is None or spec.origin is None:
        return False
    place = Path(spec.origin)
    is_pythons = spec.origin == "frozen" or place.is_relative_to(sysconfig.get_path("stdlib"))
    return is_pythons or not {"site-packages", "dist-packages"}.isdisjoint(place.parts)


def _require_installed_imports(function: FunctionType, definition: Definition) -> None:
    for module in source.modules_imported(definition):
        if module.startswith(".") or not _is_installed(module):
            raise ModelError(
                f'{described(function)} imports "{module}" as it runs; import that above it.'
            )


def _require_unchanged(kind: Any) -> None:
    """Refuse a user's class that a script would import as another than it now is."""
    module = sys.modules[kind.__module__]
    file, seen = getattr(module, "__file__", None), set[FunctionType]()
    waiting = [x for base in kind.__mro__ for x in vars(base).values()]
    read = {name for name, x in vars(kind).items() if not callable(x)}
    while waiting:
        function = waiting.pop()
        if not isinstance(function, FunctionType) or function.__code__.co_filename != file:
            continue
        if function not in seen and not source.has_private_names(function):
            seen.add(function)
            source.definition_of(function)  # refuses a function whose file was edited
            variables = source.free_variables(function)
            read |= variables.keys()
            waiting += variables.values()
    fields = attrs.fields_dict(kind) if attrs.has(kind) else {}
    present = vars(module) | {k: x for k, x in vars(kind).items() if k not in fields}
    for name, written in constants_in(file or "", kind.__name__, vars(module)).items():
        if name in read and name not in fields and not _is_same(present.get(name), written):
            raise ModelError(
                f'{kind.__name__} reads "{name}", which differs from its file; run the file again.'
            )


def _is_same(one: Any, other: Any) -> bool:
    """Text tells 1 from 1.0. This library's tables leave their numbers out of theirs."""
    with np.printoptions(threshold=sys.maxsize, floatmode="unique"):
        return repr(one) == repr(other) and not (attrs.has(type(one)) and one != other)
