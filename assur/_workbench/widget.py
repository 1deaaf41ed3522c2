"""The workbench in a notebook."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from anywidget import AnyWidget

from assur._errors import ModelError
from assur._mechanism.mechanism import Mechanism
from assur._model.motion import Motion
from assur._workbench import assets
from assur._workbench.answering import Desk


class Workbench(AnyWidget):
    """What `edit` returns. Its `mechanism` and `motion` are as they stand on the sheet."""

    _esm = assets.script() + "\nexport default { render: mountInNotebook };"
    _css = assets.style()

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.on_msg(self._answer)

    @property
    def mechanism(self) -> Mechanism:
        state = self._desk.bench.state
        if state.mechanism is None:
            raise ModelError(f"The workbench has no mechanism at the moment. {state.fault}")
        return state.mechanism

    @property
    def motion(self) -> Motion | Mapping[str, Motion | float]:
        return self._desk.bench.state.motion

    def _answer(self, _: object, message: Any, __: object) -> None:
        self.send({"id": message.get("id"), "reply": self._desk.answer(message)})
