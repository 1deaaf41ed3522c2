import numpy as np
import pytest
from PIL import Image

from assur import Belt, Lift, Link, Motion, Table, Torque, deg, draw
from tests.gearing import gears, pair, valve
from tests.models import close, written


def outlines(ax, style):
    return [x.get_xy() @ [1, 1j] for x in ax.patches if x.get_gid() == style]


def belted(**options):
    belt = Belt("O", "b", "Q", "in", Link("out"), (0.2, 0.4), pretension=90, **options)
    return pair(belt, Torque("out", 8)).solve(Motion.at(1))


def test_pitch_circles_touch():
    small, large = outlines(draw.scheme(gears((20, 60)).solve(Motion.at(1))), "pitch")
    close([np.median(np.abs(small)), np.median(np.abs(large - 1))], [0.25, 0.75])


@pytest.mark.parametrize("crossed", [False, True])
def test_strands_are_tangent_to_both_pulleys(crossed):
    first, second = outlines(draw.scheme(belted(crossed=crossed)), "strand")
    for start, end in (first[:2], second[:2]):
        close([abs(start), abs(end - 1)], [0.2, 0.4])
        close([((end - start) / spoke).real for spoke in (start, end - 1)], 0)
        assert (start.imag * end.imag < 0) == crossed
    close(first[:2], second[:2].conj())


def test_an_eccentric_is_drawn_as_its_circle():
    angle = np.arange(0, 360, 2)
    machine = valve(lift=Lift(Table(angle, 0.01 * np.cos(deg(angle)), unit="deg")))
    (cam,) = outlines(draw.scheme(machine.solve(Motion.at(1))), "cam")
    close(np.abs(cam - 0.01j * np.exp(1j)) / 0.04, 1, 1e-6)


def test_free_bodies_show_the_contact_forces():
    result = gears((20, 60), Torque("out", 30)).solve(Motion.at(1))
    close(written(draw.free_body(result, "out"))["Qmesh"], 40 / np.cos(deg(20)), 1e-4)
    pulls = written(draw.free_body(belted(), "out"))
    close([pulls["Qb1"], pulls["Qb2"]], [100, 80])


def test_an_animation_turns_the_cam(tmp_path):
    tall = Lift([("harmonic", np.pi, 0.1), ("harmonic", np.pi, -0.1)])
    animation = draw.animate(valve(0.2, lift=tall).solve(Motion.cycle(1)), frames=2)
    with Image.open(animation.save(tmp_path / "cam.gif")) as gif:
        first = np.asarray(gif.convert("RGB"), int)
        gif.seek(1)
        second = np.asarray(gif.convert("RGB"), int)
    was, now = (np.abs(x - [0xF3, 0xE3, 0xC8]).max(axis=2) < 8 for x in (first, second))
    # Its fill keeps its area, and has moved.
    close(now.sum() / was.sum(), 1, 0.25)
    assert (was != now).sum() > 0.1 * was.sum()
