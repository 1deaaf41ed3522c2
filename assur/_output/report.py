"""The report: an interactive page, or a calculation sheet."""

from __future__ import annotations

from importlib.resources import files
from os import PathLike
from pathlib import Path

from assur._analysis.wittenbauer import allowed_fluctuation
from assur._files.replacing import replacing
from assur._mechanism.door import solution_of
from assur._output import given
from assur._output.findings import Findings, between_rows
from assur._result.between import rows_at
from assur._result.result import Result
from assur._result.summary import Sheet
from assur._viewer import assets
from assur._viewer.view import View


def write_report(
    result: Result, path: str | PathLike[str], at: float | None = None, *, fluctuation: float = 0.05
) -> Path:
    """Write an interactive page (.html) or a calculation sheet (.pdf), and return its path.

    The page is one file that works offline. It has the mechanism in motion, charts of any quantity,
    the reactions, the data, and what `check()` found. The sheet works through one position, group
    by group, and then gives the diagrams of the cycle and the flywheel. A failure leaves an
    existing file as it was.

    Args:
        at: degrees, travel or time, as the result's rows are labelled. The page opens there, and
            the sheet works through it. By default the sheet takes the largest effort's position.
        fluctuation: of the speed, for the sheet's flywheel.

    >>> import assur, assur_library
    >>> result = assur_library.four_bar().solve(assur.Motion.cycle(9))
    >>> assur.write_report(result, "four_bar.html", at=60).name  # or "four_bar.pdf"
    'four_bar.html'
    """
    solution_of(result, "write_report")
    fluctuation = allowed_fluctuation(fluctuation, "write_report")
    with replacing(path := Path(path), ".html", ".htm", ".pdf") as draft:
        if path.suffix.lower() == ".pdf":
            from assur._output.calculation.contents import write_calculation

            write_calculation(result, draft, at, fluctuation)
        else:
            draft.write_text(_page(result, at), encoding="utf-8")
    return path


def _page(held: Result, at: float | None) -> str:
    import jinja2

    mechanism, solution = held.mechanism, solution_of(held, "write_report")
    shown, (start,) = rows_at(solution, [at])
    view = View(Result(mechanism, shown), None if at is None else start)
    rows = view.rows
    if len(shown.schedule) > len(solution.schedule):  # the result has no row at `at` to check
        rows = (rows - (rows > start))[rows != start]
    source = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.from_string(source).render(
        title=mechanism.name or "Mechanism",
        structure=mechanism.structure()._text().split("\n"),
        findings=Findings(held, rows),
        caution=between_rows(solution, shown),
        shown=len(rows),
        count=len(solution.schedule),
        has_all_peaks=view.has_all_peaks,
        peaks=Sheet(mechanism.name, solution),
        links=given.links(mechanism),
        parts=given.parts(held),
        data=view.data(),
        style=assets.style(),
        script=assets.script(),
    )
