"""Every name here is kept for good. Add to the list; never change or remove a line."""

import ast
import inspect
import re
import subprocess
import sys

import assur
import assur_library
from assur import draw, protocol, synthesis
from tests.models import ROOT


def described(name, thing):
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Warning | ValueError)):
        return name
    signature = inspect.signature(thing)
    parameters = [
        each.replace(annotation=each.empty)
        for name, each in signature.parameters.items()
        if name[0] != "_"
    ]
    return name + str(signature.replace(parameters=parameters, return_annotation=signature.empty))


def surface():
    for module in (assur, draw, protocol, synthesis, assur_library):
        for name in module.__all__:
            thing, name = getattr(module, name), f"{module.__name__}.{name}"
            yield described(name, thing)
            inherited = dir(Exception) if inspect.isclass(thing) else dir(thing)
            for member in sorted(set(dir(thing)) - set(inherited)):
                if not member.startswith("_"):
                    yield described(f"{name}.{member}", getattr(thing, member))


def test_names_and_signatures_are_pinned():
    pinned = (ROOT / "tests" / "data" / "public_surface.txt").read_text(encoding="utf-8")
    assert list(surface()) == pinned.splitlines()


def test_records_keep_their_fields():
    result = assur_library.four_bar().solve(assur.Motion.cycle(9))
    design, moment = {"crank": 0.1}, (lambda s: s.motor_moment, "peak")
    build, motion = assur_library.four_bar, assur.Motion.cycle(9, 24)
    for record, fields in (
        (assur.tolerances(build, design, {"crank": 1e-4}, motion, {"m": moment}), "bands shares"),
        (
            assur.optimize(build, {"crank": (0.05, 0.1)}, motion, moment, generations=1),
            "design limits mechanism value",
        ),
        (
            synthesis.quick_return(1, stroke=1)[0],
            "angles build dimensions error mechanism structural_error targets transmission",
        ),
        (
            assur.extremes(result, "rocker"),
            "high high_at high_at_deg high_deg low low_at low_at_deg low_deg "
            "reversals stroke stroke_deg time_ratio",
        ),
        (assur.flywheel(result, 0.1), "fluctuation inertia motor_moment speed"),
        (assur.balance(result, {"crank": 1}), "counterweights figures mechanism"),
        (result.mechanism.structure(), "assur_class formula links loops mobility pairs"),
        (draw.animate(result), "save"),
    ):
        assert [name for name in dir(record) if not name.startswith("_")] == fields.split()


def test_the_widget_keeps_its_names():
    bench = assur.edit(mechanism := assur_library.four_bar(), motion := assur.Motion.cycle(9))
    assert (bench.mechanism, bench.motion) == (mechanism, motion)


def test_import_is_light():
    code = "import sys, assur, assur_library; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    heavy = "matplotlib scipy numba jinja2 openpyxl dask tqdm pint ezdxf reportlab pypdf"
    heavy += " tomlkit starlette uvicorn anywidget"
    assert not set(heavy.split()) & set(loaded)


LAYERS = [
    ("_plane", "_linear", "_errors", "_progress", "_units", "_text", "_elementwise"),
    ("_model", "_files"),
    ("_groups", "protocol", "_tracing"),
    ("_chain",),
    ("_assembly",),
    ("_solver",),
    ("_result", "_check"),
    ("_mechanism",),
    ("_analysis", "_following", "_design", "_synthesis", "synthesis", "_drawing", "_dynamics"),
    ("_textbook",),
    ("_pictures", "_viewer", "draw"),
    ("_output", "_modelfile"),
    ("_workbench",),
    ("_cli", "__main__", "__init__", "_starter"),
]
RANK = {name: i for i, layer in enumerate(LAYERS) for name in layer}


def modules():
    for path in (ROOT / "assur").rglob("*.py"):
        folder = path.relative_to(ROOT / "assur").parts[0].removesuffix(".py")
        yield path, folder, ast.parse(path.read_text(encoding="utf-8"))


def imported(node):
    """Yield the folders imported at any depth, except for type checkers alone."""
    if isinstance(node, ast.ImportFrom) and node.module.startswith(("assur.", "assur_")):
        yield node.module.split(".")[1]
    if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imported(child)


def test_imports_point_one_way():
    for path, folder, tree in modules():
        for other in imported(tree):
            for_notebooks = (path.name, other) == ("mechanism.py", "_pictures")
            assert RANK[other] <= RANK[folder] or for_notebooks, f"{path.name} imports {other}"
            assert (folder, other) not in {("_tracing", "_groups"), ("_chain", "_tracing")}
    for path in (ROOT / "library").rglob("*.py"):
        assert "assur._" not in path.read_text(encoding="utf-8")


def test_the_upper_floors_come_in_by_the_door():
    behind = {"_solution", "_plan", "_loading", "_assembly", "assembly", "layout", "_index"}
    for path, folder, tree in modules():
        for node in ast.walk(tree) if RANK[folder] > RANK["_mechanism"] else ():
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
                assert node.attr not in behind, f"{path.name} reads {ast.unparse(node)}"


def test_the_architecture_page_shows_these_layers():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    rows = [
        re.findall(r"`(_\w+)`", line.split("|")[1])
        for line in page.split("\n")
        if line[:4] == "| `_"
    ]
    assert [{RANK[name] for name in row} for row in rows] == [{i} for i in range(len(LAYERS))][::-1]
    folders = {path.name for path in (ROOT / "assur").glob("_[a-z]*") if path.is_dir()}
    assert folders <= {name for row in rows for name in row}
