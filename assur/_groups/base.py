"""What the built-in groups share: their argument checks and their choice of assembly."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from attrs import field, frozen

from assur._errors import ModelError
from assur._groups.protocol import Group
from assur._model import values
from assur._model.links import Link
from assur._plane import XY, Scalar


class BuiltIn(Group):
    """A group whose fields are joint names, links and plain numbers."""

    __slots__ = ()

    _joint_fields: ClassVar[tuple[str, ...]]
    _link_fields: ClassVar[tuple[str, ...]]
    _number_fields: ClassVar[tuple[str, ...]] = ()

    def __attrs_post_init__(self) -> None:
        kind = type(self).__name__
        names = [values.text(getattr(self, x), f"{kind}: {x}") for x in self._joint_fields]
        for name in names:
            if names.count(name) > 1:
                raise ModelError(f'{self} uses "{name}" twice; each of its joints needs its own.')
        for each in self._link_fields:
            values.instance(getattr(self, each), Link, f"{self}: {each}", "a Link(name, length)")
        for each in self._number_fields:
            values.settle(self, **{each: values.number(getattr(self, each), f"{self}: {each}")})
        if self.drawn_at is not None:
            values.settle(self, drawn_at=values.drawn_at(self.drawn_at, f"{self}: drawn_at"))
        if self.name is not None:
            values.text(self.name, f"{self}: name")
        self.scheme()  # finds a link that lacks its length

    def _length(self, link: Link) -> Scalar:
        if link.length is None:
            raise ModelError(
                f'{self}: link "{link.name}" lies between two pins and needs a length, '
                f'as in Link("{link.name}", 0.5).'
            )
        return link.length

    def __str__(self) -> str:
        names = ", ".join(str(getattr(self, each)) for each in self._joint_fields)
        return f"{type(self).__name__}({names})"


class _Unstated(int):
    """The default branch, which gives way to `near` even through `attrs.evolve`."""


@frozen
class TwoAssemblies(BuiltIn):
    """A group that can be put together in two ways.

    On a continuous motion its assembly holds at the first regular position, or at the driver
    position `drawn_at` if that is given.
    """

    near: XY | None = field(default=None, kw_only=True)
    branch: int | None = field(default=_Unstated(1), kw_only=True)
    drawn_at: float | Mapping[str, float] | None = field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        BuiltIn.__attrs_post_init__(self)
        if self.near is not None:
            if not isinstance(self.branch, _Unstated | None):
                raise ModelError(f"{self} has both branch and near; set one of them to None.")
            values.settle(self, branch=None, near=values.pair(self.near, f"{self}: near"))
        elif isinstance(self.branch, _Unstated | None):
            values.settle(self, branch=_Unstated(1))
        else:
            branch = values.number(self.branch, f"{self}: branch")
            values.require(np.abs(branch) == 1, f"{self}: branch must be +1 or -1.")
            values.settle(self, branch=branch if values.varies(branch) else int(branch))
