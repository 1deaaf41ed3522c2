"""The library is a guest in the user's process."""

import importlib
import os
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import ezdxf
import matplotlib.style
import numpy as np
import pandas as pd
import pypdf
import pytest
from ezdxf import bbox
from ezdxf.tools.text import plain_text

import assur
from assur import Crank, Force, Ground, Guide, Link, Mechanism, ModelError, Motion, Table, Torque
from assur_library import four_bar, valve_train
from tests.models import ROOT, close

MOMENT = (lambda s: s.motor_moment, "rms")


def in_a_process(code, **variables):
    env = os.environ | {name: str(x) for name, x in variables.items()}
    return subprocess.check_output([sys.executable, "-c", code], env=env, text=True).split()


def test_threads_that_first_name_a_unit_share_one_registry():
    code = """
from concurrent.futures import ThreadPoolExecutor
from assur._files import units
with ThreadPoolExecutor(6) as pool:
    print(*(x.kind for x in pool.map(units.named, "kN daN lbf MN kgf mN".split())))
print(units.named("cN").kind, units._registry.cache_info().misses)
"""
    assert in_a_process(code) == [*["force"] * 7, "1"]


def test_a_search_in_one_thread_silences_no_other():
    importlib.import_module("scipy.stats")  # SciPy adds filters of its own as it is first imported
    searching, warned = threading.Event(), threading.Event()

    def build(crank):
        searching.set()
        warned.wait(20)
        return four_bar(crank=crank)

    with ThreadPoolExecutor(1) as pool, pytest.warns(UserWarning, match="for degrees"):
        filters = list(warnings.filters)
        search = pool.submit(
            assur.optimize,
            build,
            {"crank": (0.05, 0.1)},
            Motion.cycle(9, 12),
            MOMENT,
            generations=1,
        )
        searching.wait(20)
        meanwhile = list(warnings.filters)
        Guide(angle=90)
        warned.set()
        search.result()
    assert meanwhile == filters


def test_printing_mutes_no_warning_even_for_a_moment(monkeypatch):
    """Two threads that each mute warnings and restore the filters can leave them muted."""
    machine, actions = four_bar(), []
    result = machine.solve(Motion.cycle(9, 12))
    for name in ("simplefilter", "filterwarnings"):
        monkeypatch.setattr(warnings, name, lambda action, *_, **__: actions.append(action))
    assert "peak" in str(result)
    assert "mobility 1" in str(machine.structure())
    assert "ignore" not in actions


def test_calls_in_several_threads_give_what_they_give_in_one():
    machine, designs = four_bar(), pd.DataFrame({"crank": np.linspace(0.05, 0.1, 9)})

    def job(k):
        run = assur.simulate(
            machine, 0, 0.2, 0.1 * k, steps=5, engine="compiled" if k % 2 else "python"
        )
        table = assur.sweep(
            four_bar, designs, Motion.cycle(k + 1, 36), {"M": MOMENT}, engine="compiled"
        )
        return [*run.drive["crank", "position"], *table.M]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(job, range(8))) == [job(k) for k in range(8)]


def test_a_warning_points_at_the_users_line():
    table = Table([0, 360], [8, 8], unit="deg", y_unit="kN·m")
    for call in (
        lambda: four_bar(loads=[Torque("rocker", table)]),
        lambda: four_bar(loads=[Torque("rocker", lambda s: table(s))]).solve(Motion.at(0)),
        lambda: assur.decompose(
            {}, {"ground": [], "a": []}, ["a"], slides={"g": ("a", "ground", 90)}
        ),
        lambda: valve_train().solve(Motion.cycle(9, 12)).summary,
        lambda: valve_train().solve(Motion.cycle(3000, turns=2)),
    ):
        with warnings.catch_warnings(record=True, action="always") as said:
            call()
        assert {each.filename for each in said} == {__file__}


RUNS = """
import assur, assur_library, numpy, pandas
for _ in range(4):
    run = assur.simulate(assur_library.four_bar(), 0, 0.1, 1)
designs = pandas.DataFrame({"crank": numpy.linspace(0.05, 0.1, 20_000)})
metrics = {"M": (lambda s: s.motor_moment, "rms")}
table = assur.sweep(assur_library.four_bar, designs, assur.Motion.cycle(9), metrics)
print(run.drive.iloc[-1, 0], table.M.iloc[-1])
"""


@pytest.mark.parametrize("error", ["ImportError", "OSError"])
def test_a_compiler_that_cannot_load_costs_only_speed(tmp_path, error):
    for name in ("numba", "llvmlite")[: 1 + (error == "OSError")]:
        (tmp_path / f"{name}.py").write_text(f"raise {error}('built for another machine')")
    run = assur.simulate(four_bar(), 0, 0.1, 1, engine="python")
    rms = np.sqrt((four_bar().solve(Motion.cycle(9)).motor_moment ** 2).mean())
    found = in_a_process(RUNS, PYTHONPATH=tmp_path)
    close(np.array(found, float), [run.drive.iloc[-1, 0], rms], 1e-7)


def test_a_broken_cache_costs_only_speed(monkeypatch):
    import numba.core.caching

    from assur._dynamics import marching

    def spoilt(*_):
        raise EOFError("Ran out of input")

    monkeypatch.setattr(numba.core.caching.IndexDataCacheFile, "_load_index", spoilt)
    monkeypatch.setattr(numba.core.caching.IndexDataCacheFile, "flush", lambda _: None)
    assert marching._compiled.__wrapped__().signatures


def lever(link="arm", point="A", name="", loads=(), **options):
    groups = [Crank("O", point, Link(link, 0.1, mass=1))]
    machine = Mechanism(Ground({"O": (0, 0)}), groups, name=name, loads=loads, **options)
    return machine.solve(Motion.cycle(1, 12))


def test_the_sheet_does_not_depend_on_the_style(tmp_path):
    def pages():
        path = assur.write_report(lever(), tmp_path / "sheet.pdf")
        return [page.get_contents().get_data() for page in pypdf.PdfReader(path).pages]

    plain = pages()
    with matplotlib.style.context(["dark_background", {"font.size": 20, "lines.linewidth": 5}]):
        assert pages() == plain
        assert matplotlib.rcParams["font.size"] == 20


def test_letters_that_the_font_lacks_get_one_warning(tmp_path, caplog):
    result = lever("曲柄", "点", "機", [Force("曲柄", "点", (1, 2), name="力")])
    with warnings.catch_warnings(record=True, action="always") as said:
        assur.write_report(result, tmp_path / "sheet.pdf")
    assert [str(x.message).split(",")[0][-5:] for x in said] == ["".join(sorted("曲柄点機力"))]
    assert not caplog.records


@pytest.mark.parametrize("name", ["%%d", "50%%%c", "%%u", "x^2", "x^", "^J", "5%", "a\nb", "a\tb"])
def test_names_stay_text_in_a_dxf(tmp_path, name):
    if "%%" in name and plain_text("%%%d") != "%d":
        pytest.skip('this ezdxf cannot read "%%%", which DXF defines as a per cent sign')
    drawing = ezdxf.readfile(assur.write_dxf(lever(name, name + "!", name), tmp_path / "a.dxf"))
    shown = [x.plain_text() for x in drawing.modelspace().query("TEXT")]
    assert " ".join(name.split()) + "!" in shown
    assert not drawing.audit().errors


@pytest.mark.parametrize(
    ("own", "units", "scale", "code"),
    [
        (None, "mm", 1000, 4),
        ("m", "inch", 1 / 0.0254, 1),
        ("inch", "mm", 25.4, 4),
        ("mm", None, 1, 4),
    ],
)
def test_a_dxf_is_converted_and_states_its_extents(tmp_path, own, units, scale, code):
    path = assur.write_dxf(lever(units=own), tmp_path / "a.dxf", pin_radius=0.01, units=units)
    drawing = ezdxf.readfile(path)
    (hole,), (_, tip) = (drawing.modelspace().query(x) for x in ('CIRCLE[layer=="arm"]', "POINT"))
    close([hole.dxf.radius, tip.dxf.location.x], [0.01 * scale, 0.1 * scale])
    extents = bbox.extents(drawing.modelspace())
    close(
        [drawing.header["$EXTMIN"], drawing.header["$EXTMAX"]],
        [extents.extmin.xyz, extents.extmax.xyz],
    )
    assert drawing.header["$INSUNITS"] == code
    with pytest.raises(ModelError, match='did you mean "inch"'):
        assur.write_dxf(lever(), tmp_path / "a.dxf", units="in")


def test_a_script_needs_no_import_of_the_protocol_first():
    code = (
        "import assur\n"
        f"mechanism, _ = assur.load({str(ROOT / 'tests/data/format_1/higher_groups.toml')!r})\n"
        "print('assur.protocol' in mechanism.script())"
    )
    assert in_a_process(code) == ["True"]
