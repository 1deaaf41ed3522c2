"""The `assur` command."""

from __future__ import annotations

import argparse
import os
import runpy
import sys
import traceback
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

from assur._analysis.one_state import state_of
from assur._errors import AssemblyError, ModelError, warn
from assur._mechanism.door import plan_of, solution_of
from assur._mechanism.mechanism import Mechanism
from assur._mechanism.scheduling import make_schedule
from assur._model import values
from assur._model.motion import Motion
from assur._modelfile.files import load
from assur._output.cad.dxf import write_dxf
from assur._output.report import write_report
from assur._output.tables import write_csv, write_xlsx
from assur._plane import deg
from assur._result.between import rows_at
from assur._result.result import Result
from assur._solver import verdict


def main(argv: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(argv)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")  # a console may lack ° or ²
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(
                f"assur: warning: {message}", file=sys.stderr
            )
            status = int(options.command(options))
            sys.stdout.flush()
            return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        print(f"assur: {_explained(error, options.file)}", file=sys.stderr)
        return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="assur", description="Analyse planar linkages.")
    parser.add_argument("--version", action="version", version=f"assur {version('assur')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    about = "print the tables of a model file, or of a script's `mechanism` and `motion`"
    run = commands.add_parser("run", help=about, description=about)
    run.set_defaults(command=_run)
    run.add_argument("file", type=Path, metavar="FILE", help="MODEL.toml, or a script to run")
    which = run.add_mutually_exclusive_group()
    which.add_argument("--at", type=float, metavar="DEG", help="one crank angle, or one travel")
    which.add_argument("--steps", type=int, metavar="N", help="positions in each turn of a cycle")
    run.add_argument("--check", action="store_true", help="compare with independent methods")
    run.add_argument("--csv", type=Path, metavar="DIR", help="write each frame as a CSV file")
    run.add_argument("--xlsx", type=Path, metavar="FILE", help="write all frames as a workbook")
    about = "write an HTML page or a PDF sheet; may be repeated"
    run.add_argument("--report", type=Path, action="append", default=[], metavar="FILE", help=about)
    run.add_argument("--dxf", type=Path, metavar="FILE", help="write a drawing for CAD")
    run.add_argument("--gif", type=Path, metavar="FILE", help="write an animation")
    about = "write a commented script or model file to start from"
    new = commands.add_parser("new", help=about, description=about)
    new.set_defaults(command=_new)
    new.add_argument("file", type=Path, metavar="FILE", help="a new name that ends in .py or .toml")
    about = "draw and drag a mechanism in the browser, and watch its forces"
    edit = commands.add_parser("edit", help=about, description=about)
    edit.set_defaults(command=_edit)
    edit.add_argument("file", type=Path, nargs="?", metavar="FILE.toml", help="it may be new")
    edit.add_argument("--no-browser", action="store_true", help="only print the address")
    return parser


def _is_model_file(path: Path) -> bool:
    """Also as Notepad names one, model.toml.txt, which must not be run as a script."""
    return ".toml" in (ending.lower() for ending in path.suffixes) and path.suffix != ".py"


def _word_for(path: Path) -> str:
    return "model file" if _is_model_file(path) else "script"


def _edit(options: argparse.Namespace) -> int:
    from assur._workbench.server import serve

    serve(options.file, browser=not options.no_browser)
    return 0


def _new(options: argparse.Namespace) -> int:
    ending = ".toml" if _is_model_file(options.file) else ".py"
    starter = files("assur").joinpath(f"_starter{ending}").read_text(encoding="utf-8")
    try:
        with options.file.open("x", encoding="utf-8") as file:
            file.write(starter)
    except FileExistsError:
        raise ModelError(f"{options.file} exists already; choose another name.") from None
    print(f"Wrote {options.file}. Next: assur run {options.file}")
    return 0


def _run(options: argparse.Namespace) -> int:
    mechanism, motion, run = _load(options.file)
    for path in (options.xlsx, *options.report, options.dxf, options.gif):
        if path and path.exists() and path.samefile(options.file):
            raise ModelError(f"{path} is the {_word_for(path)} itself; choose another name.")
    if options.steps is not None:
        motion = _resampled(motion, options.steps)

    @cache
    def whole() -> Result:
        return run if run and options.steps is None else mechanism.solve(motion)

    result = whole() if options.at is None else _solve_at(mechanism, motion, options.at)
    print(result)
    passed = True
    if options.check:
        check = result.check()
        passed = bool(check["passed"].all())
        print("", check.to_string(float_format="{:.1e}".format), sep="\n")
    writers: list[tuple[Path | None, Callable[[Result, Path], object]]] = [
        (options.csv, write_csv),
        (options.xlsx, write_xlsx),
        *((x, partial(_in_its_motion, write_report, whole, options.at)) for x in options.report),
        (options.dxf, partial(_in_its_motion, write_dxf, whole, options.at)),
        (options.gif, _write_gif),
    ]
    for path, write in writers:
        if path:
            write(result, path)
            print(f"Wrote {path}")
    if not passed:
        print("assur: the check failed; do not rely on this result.", file=sys.stderr)
    return 0 if passed else 1


def _in_its_motion(
    write: Callable[..., Path],
    whole: Callable[[], Result],
    at: float | None,
    result: Result,
    path: Path,
) -> Path:
    """A sheet and a drawing of one position also show the whole motion, if that passes it."""
    if at is None or path.suffix.lower() not in (".pdf", ".dxf"):
        return write(result, path)
    try:
        if (solution := solution_of(whole(), "--at")).schedule.spans:
            rows_at(solution, [at], loads=False)
            result = whole()
    except (ModelError, AssemblyError) as error:
        warn(f"{path} shows this position alone. {error}")
    return write(result, path, at)


def _write_gif(result: Result, path: Path) -> Path:
    from assur.draw import animate

    return animate(result).save(path)


def _load(path: Path) -> tuple[Mechanism, Any, Result | None]:
    """Return a file's mechanism and motion, and the `run` of a script that simulates."""
    if not path.is_file():
        raise ModelError(
            f'there is no {_word_for(path)} {path}; "assur new {path}" writes one to start from.'
        )
    if _is_model_file(path):
        mechanism, motion = load(path)
        if motion is None:
            raise ModelError(
                f'{path} has no motion; add a table [motion], as with type = "cycle" and '
                'speed = "60 rpm".'
            )
        return mechanism, motion, None
    sys.path.insert(0, str(path.resolve().parent))  # as Python does, for the script's own imports
    found = runpy.run_path(str(path), run_name="__case__")
    if isinstance(run := found.get("run"), Result) and solution_of(run, "run").schedule.run:
        return run.mechanism, run.motion, run
    for name in ("mechanism", "motion"):
        if name not in found:
            raise ModelError(f"{path} defines no `{name}`; assign it at the top level.")
    values.instance(found["mechanism"], Mechanism, f"{path}: `mechanism`", "a Mechanism")
    make_schedule(plan_of(found["mechanism"]), found["motion"])
    return found["mechanism"], found["motion"], None


def _resampled(motion: Motion | Mapping[str, Motion], steps: int) -> Any:
    if isinstance(motion, Mapping):
        return {
            name: _resampled(x, steps) if isinstance(x, Motion) and len(x) > 1 else x
            for name, x in motion.items()
        }
    if motion.time is not None and not motion._span:
        raise ModelError("--steps is for a cycle; a motion over time has its steps in the file.")
    if not motion._span and (len(motion) > 1 or motion.acceleration[0]):
        raise ModelError("--steps needs a constant speed; give the script Motion.cycle(speed).")
    turns = motion._turns or 1
    return Motion.cycle(motion.velocity[0], steps, motion.position[0], turns=turns)


def _solve_at(mechanism: Mechanism, motion: Any, at: float) -> Result:
    plan, position = plan_of(mechanism), values.number(at, "--at")
    state = state_of(
        mechanism, motion, deg(position) if plan.turns(plan.only_driver("--at")) else position
    )
    verdict.judge(state)
    return Result(mechanism, state)


def _explained(error: Exception, script: Path | None) -> str:
    lines = [
        x.lineno for x in traceback.extract_tb(error.__traceback__) if x.filename == str(script)
    ]
    where = f"{script}, line {lines[-1]}: " if lines else ""
    ours = isinstance(error, ModelError | AssemblyError | OSError | ImportError)
    return f"{where}{error}" if ours else f"{where}{type(error).__name__}: {error}"
