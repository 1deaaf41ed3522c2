import re

import attrs
import numpy as np
import pytest
from pypdf import PdfReader

import assur
import assur_library
from assur import Crank, Friction, Ground, Link, Mechanism, ModelError, Motion, Torque
from assur._output.calculation import contents, cycle, paper
from assur._output.findings import Findings
from assur._textbook.lever import Lever
from tests import gearing
from tests.chains import KINDS, Chain
from tests.models import close, four_bar, quietly
from tests.running import block, rotor, run

pytestmark = pytest.mark.filterwarnings("ignore:This mechanism")
NUMBER = r"\d+\.?\d*(?:e[−+]?\d+)?"
SYMBOL = "[A-ZΦ](?=[\1\3])(?:\3[^\4]*\4)?(?:\1[^\2]*\2)?"


class Words(paper.Paper):
    """The sheet's text, without the cost of its figures."""

    def __init__(self):
        self.said, self._sections = [], 0

    def say(self, text, style="text"):
        self.said.append((style, text.replace("\xa0", " ")))

    def table(self, listing):
        self.said += [("row", [x.replace("\xa0", " ") for x in row]) for row in listing.rows]

    def figure(self, *_, **__):
        pass

    to_scale = figure


@pytest.fixture
def sheet(monkeypatch):
    for name in ("plot", "reduced", "wittenbauer", "blank_panel", "_add_chart"):
        monkeypatch.setattr(cycle, name, lambda *_, **__: None)

    def write(result, at):
        contents.Calculation(words := Words(), result, at).write(
            Findings(result, np.arange(1)), 0.05
        )
        return words.said

    return write


def calculated(side, known):
    """Return what a calculator makes of one side, and the size of its terms. None if it cannot."""
    side = re.sub(SYMBOL, lambda x: f"({known[x[0]]})" if x[0] in known else "?", side)
    side = re.sub(r"(?<=[\d)]) [a-zA-Z].*", "", side)
    side = re.sub(rf"(?<!max)\((−?{NUMBER}), (−?{NUMBER})\)", r"complex(\1, \2)", side)
    for sign, code in {"−": "-", "·": "*", "²": "**2", "√": "sqrt"}.items():
        side = side.replace(sign, code)
    if not re.fullmatch(r"([-+*/(), .\de]|complex|sqrt|max)+", side):
        return None
    size = eval(re.sub(r"(?<!e)-", "+", side), {"sqrt": np.sqrt})
    return eval(side, {"sqrt": np.sqrt}), abs(size)


def recalculate(said):
    """Assert that the sides of each line are equal, and return how many lines were compared."""
    count = 0
    starts = [i for i, (style, _) in enumerate(said) if style in ("section", "part")]
    for start, end in zip(starts, [*starts[1:], None], strict=True):
        lines = [text.split(" = ") for style, text in said[start:end] if style == "line"]
        # A group's equations must hold for the answers that it prints, and for its table's values.
        stated = [(x[0], x[-1]) for style, x in said[start:end] if style == "row"]
        stated += [(x[0], x[-1]) for x in lines if " at " not in x[-1]]
        known = {
            name: calculated(value, {})[0]
            for name, value in stated
            if said[start][0] == "part" and re.fullmatch(SYMBOL, name) and calculated(value, {})
        }
        for line in lines:
            is_a_pin = line[1:] and line[1].startswith("√")
            sides = list(filter(None, (calculated(x, known) for x in line[is_a_pin or 0 :])))
            for value, _ in sides[1:]:
                assert abs(value - sides[0][0]) <= 2e-4 * max(x for _, x in sides), line
            assert line[-1] != "0" or len(sides) == len(line), line
            count += len(sides) > 1
    assert not [text for style, text in said if style == "fault" and "agree" in text]
    return count


@pytest.mark.parametrize(
    "name",
    [
        *("conveyor", "shaper", "triad", "excavator", "scissor_lift", "valve_train"),
        *("moving_guide", "conveyor_drive", "engine", "pumpjack", "boot_lid"),
    ],
)
def test_every_line_of_a_case_can_be_recalculated(name, sheet, solved):
    index = solved(name).points.index
    assert recalculate(sheet(solved(name), index[len(index) // 7])) > 15


@pytest.mark.parametrize("seed", range(15))
def test_every_line_of_a_random_chain(seed, sheet):
    chain = Chain(seed, [KINDS[seed % 5], KINDS[seed // 3]])
    result = chain.build().solve(Motion.at(chain.angle, 2, -3))
    assert recalculate(sheet(result, result.points.index[0])) > 60


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(gearing.KINDS)))
def test_every_line_with_contacts_and_friction(seed, kind, sheet):
    result = quietly(gearing.random_chain(seed, [kind], rubbing=seed % 2), Motion.at(7.3, 2, -3))
    assert recalculate(sheet(result, result.points.index[0])) > 40


@pytest.mark.parametrize(("units", "scale"), [("mm", 100), ("inch", 4)])
def test_every_line_in_other_units(units, scale, sheet):
    loads = [Torque("4", 50), Friction("B", 0.1, 0.1 * scale)]
    machine = attrs.evolve(four_bar(4, 1, 3, 3, scale=scale, loads=loads), units=units)
    said = sheet(machine.solve(Motion.cycle(-30, 24)), -40)
    assert recalculate(said) > 50
    assert not [x for _, x in said if re.search(r"\d (m|m/s²?|J|W|kg·m²)(?![\w/·])", str(x))]


def test_friction_that_holds_is_not_called_sliding(sheet):
    result = run(block(2, Friction("rail", 0.5), slope=0.2), Motion.at(0), 1, steps=4)
    said = sheet(result, 0.5)
    recalculate(said)
    assert any("holds the joint at rest" in text for _, text in said)


@pytest.mark.parametrize("torque", [30, -30])
def test_a_lossy_mesh_has_its_true_arm_and_its_efficiency(torque, sheet):
    result = gearing.gears((20, 60), Torque("out", torque), efficiency=0.9).solve(Motion.at(0, 9))
    said = sheet(result, 0)
    recalculate(said)
    assert any(f"Q\1mesh\2·{0.75 * np.cos(np.radians(20)):.5f}" in text for _, text in said)
    assert any(text[:3] == "η =" and text.endswith("= 0.9") for _, text in said)


def test_rest_at_the_end_of_a_move_is_zero(sheet):
    motion = {"lift": Motion.between(0.8, 1.5, 3), "tilt": 1.4}
    said = sheet(assur_library.front_loader(gravity=(0, -9.81)).solve(motion), 3)
    assert said.count(("text", "All are zero.")) == 2
    assert said[0][1].startswith("At 3 s, ")
    assert not any("e−" in text for _, text in said)


def test_only_an_estimated_position_is_called_so(sheet):
    engine = assur_library.slider_crank()
    followed = assur.follow(engine, {"slider": Motion.between(0.44, 0.3, 1, steps=10)}, near=1)
    moved = engine.solve(Motion.between(0, 1, 1, steps=10))
    for result, at, estimated in (
        (followed, 0.15, True),
        (followed, 0.2, False),
        (moved, 0.15, False),
    ):
        assert any("is interpolated" in text for _, text in sheet(result, at)) == estimated


def test_a_simulations_motor_is_given(sheet):
    motor = assur.Motor.dc(1.2, 300, inertia=0.002, ratio=30)
    said = sheet(run(rotor(), Motion.at(0), 1, motor, steps=4), 0.5)
    (row,) = (x for style, x in said if style == "row" and x[0].startswith("Drive of"))
    assert "stall_torque 1.2, free_speed 300 [N·m, rad/s]; rotor 0.002 kg·m²; ratio 30" in row[1]


def test_the_lever_can_disagree(sheet, solved, monkeypatch):
    terms = Lever._terms
    monkeypatch.setattr(Lever, "_terms", lambda *x: terms(*x)[:1])
    assert any("DO NOT agree" in text for _, text in sheet(solved("conveyor"), 350))


def test_the_reduced_inertia_of_a_yoke(sheet):
    yoke = assur_library.scotch_yoke(crank=0.1, block_mass=0, yoke_mass=2, mass_per_length=0)
    (line,) = (x for _, x in sheet(yoke.solve(Motion.cycle(3, 12)), 30) if "Σ(m" in x)
    assert line.endswith("= 0.005 kg·m²")


def text_of(path):
    return " ".join(" ".join(x.extract_text() for x in PdfReader(path).pages).split())


def test_the_conveyors_sheet(solved, tmp_path):
    text = text_of(assur.write_report(solved("conveyor"), tmp_path / "a.pdf", at=350))
    wanted = [
        *("W = 3·n − 2·p₅ − p₄ = 3·5 − 2·7 − 0 = 1", "I(ground, 2) → II(3, 4) → II(5, 6)"),
        *("Plan of positions", "Scale: 1 mm", "Velocity polygon", "Acceleration polygon"),
        *("Free body of 5, 6", "Force polygon of 5, 6", "Free body of 3, 4", "18256 N at 24.412°"),
        *("Free body of 2", "The groups gave −12863 N·m. The two agree.", "motor moment [N·m]"),
        *("reduced inertia [kg·m²]", "With a flywheel of", "Wittenbauer"),
    ]
    for words in wanted:
        assert words in text
        text = text[text.index(words) :]


def test_the_scale_on_the_page_is_true():
    pages = paper.Paper("A crank")
    crank = Mechanism(Ground({"O": (0, 0)}), [Crank("O", "A", Link("crank", 0.3))])
    pages.to_scale(lambda ax: assur.draw.scheme(crank, 0, ax=ax), "m")
    place = pages._story[-1]
    place.figure.draw_without_rendering()
    (left, _), (right, _) = place.figure.axes[0].transData.transform([(0, 0), (0.3, 0)])
    millimetres = (right - left) / place.figure.dpi * 25.4 * place.shrink
    close(millimetres * float(place._caption.text.split()[-2]), 0.3, 1e-4)


def test_names_stay_text_and_a_lacking_letter_is_told(tmp_path):
    name = "<b>&amp;$\\x{ звено"
    crank = Mechanism(Ground({"O": (0, 0)}), [Crank("O", "A", Link(name, 1, mass=1))], name="機")
    with pytest.warns(UserWarning, match="lacks 機|missing from font") as warned:
        path = assur.write_report(crank.solve(Motion.at(1, 2)), tmp_path / "a.PDF")
    assert any("font lacks 機" in str(x.message) for x in warned)
    assert f"link {name}" in text_of(path)


def test_gaps_are_told_and_no_flywheel_is_sized(sheet):
    result = quietly(four_bar(4, 3, 2, 3.5), Motion.cycle(1, 36), errors="nan")
    said = sheet(result, 60)
    assert ("fault", "18 of 36 positions are out of reach, and left out of the peaks.") in said
    assert any("No flywheel is sized" in text for _, text in said)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"at": 180}, "undefined at 180°"), ({"fluctuation": 5}, "ratio"), ({"at": "top"}, "number")],
)
def test_a_refusal_keeps_the_old_file(options, message, tmp_path):
    (path := tmp_path / "a.pdf").write_text("old")
    result = quietly(four_bar(4, 3, 2, 3.5), Motion.cycle(1, 36), errors="nan")
    with pytest.raises(ModelError, match=message):
        assur.write_report(result, path, **options)
    assert [x.read_text() for x in tmp_path.iterdir()] == ["old"]


def test_too_many_links(tmp_path):
    result = assur_library.scissor_lift(stages=30).solve(Motion.at(1.2))
    with pytest.raises(ModelError, match="write an HTML report"):
        assur.write_report(result, tmp_path / "a.pdf")
