"""The call that opens the workbench in a notebook."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from assur._errors import needs
from assur._mechanism.door import plan_of
from assur._mechanism.mechanism import Mechanism
from assur._mechanism.scheduling import make_schedule
from assur._model import values
from assur._model.motion import Motion
from assur._modelfile.draft import Draft

if TYPE_CHECKING:
    from assur._workbench.widget import Workbench


def edit(
    mechanism: Mechanism | None = None, motion: Motion | Mapping[str, Motion | float] | None = None
) -> Workbench:
    """Return the workbench as a notebook widget, on a mechanism or an empty sheet.

    Its `mechanism` and `motion` are the edited ones, in the mechanism's units. Reading `mechanism`
    raises a `ModelError` while the sketch is unfinished. With no `motion`, a crank turns at 60 rpm.
    It needs the extra "notebook"; elsewhere, run `assur edit`.

    >>> import assur, assur_library
    >>> bench = assur.edit(assur_library.four_bar(crank=0.1))  # last in a cell, it is shown
    >>> print(bench.mechanism.solve(bench.motion).points["A", "x"].max())
    0.1
    """
    with needs("anywidget", "notebook", "assur.edit"):
        from assur._workbench.widget import Workbench
    from assur._workbench import answering, bench, opening, state

    if mechanism is not None or motion is not None:
        values.instance(mechanism, Mechanism, "edit: the first argument", "a Mechanism")
    if mechanism and motion is not None:
        make_schedule(plan_of(mechanism), motion)
    with state.heard() as notices:
        first = (
            opening.of_mechanism(Draft.of(mechanism, motion), mechanism)
            if mechanism
            else opening.empty()
        )
    return Workbench(answering.Desk(bench.Bench(first), notices))
