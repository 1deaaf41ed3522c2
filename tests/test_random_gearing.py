import numpy as np
import pytest

from assur import Motion
from assur._groups.belt import Strands
from assur._groups.cam import Lobe
from assur._groups.contact import Touch
from assur._groups.gear import Mesh
from assur._groups.planetary import Planetary
from assur._groups.rack import RackMesh
from assur.protocol import Wrench
from tests.gearing import KINDS, random_chain
from tests.models import close, quietly

pytestmark = pytest.mark.filterwarnings("ignore:This mechanism")
CHAINS = [
    (seed, [KINDS[seed % 13], *np.random.default_rng(seed).choice(KINDS, 2)]) for seed in range(39)
]


@pytest.mark.parametrize(("seed", "kinds"), CHAINS)
def test_check_passes_and_rates_are_the_derivatives(seed, kinds):
    machine, step = random_chain(seed, kinds, rubbing=seed % 2), 1e-4
    time = np.linspace(0, 2, 9)
    result = quietly(machine, Motion(time, -4 + 2 * time + time**2, 2 + 2 * time, 2), errors="nan")
    assert result.valid.sum() > 4
    assert result.check().passed.all()
    time = step * np.arange(-2, 3)
    result = quietly(
        machine, Motion(time, 7.3 + 2 * time - 1.5 * time**2, 2 - 3 * time, -3), errors="nan"
    )
    for frame, orders in (
        (result.points, ("x", "vx", "ax")),
        (result.points, ("y", "vy", "ay")),
        (result.links, ("angle", "omega", "alpha")),
    ):
        value, rate, gain = (frame.xs(x, axis=1, level="quantity").to_numpy() for x in orders)
        stencil = np.array([1, -8, 0, 8, -1]) / (12 * step)
        close(rate[2], stencil @ value, 1e-6)
        close(gain[2], stencil @ rate, 1e-6)


@pytest.mark.parametrize(("seed", "kinds"), CHAINS[:13])
def test_one_driver_position_has_one_answer(seed, kinds):
    machine = random_chain(seed, kinds)
    there = quietly(machine, Motion.at(15, 2)).points.iloc[0]
    close(quietly(machine, Motion.at([-9, 15, 3], 2)).points.iloc[1], there)
    close(quietly(machine, Motion.cycle(2, 3, 15 - 4 * np.pi, turns=3)).points.iloc[6], there)
    close(
        quietly(machine, Motion.between(-5, 15, 10, "constant velocity", 1)).points.iloc[1], there
    )


def wrong_law(law):
    return lambda self, x, seat: (
        tuple(-y for y in law(self, x, seat))
        if not isinstance(self, Lobe)
        else (*law(self, x, seat)[:2], -law(self, x, seat)[2])
    )


def wrong_flank(touch):
    return lambda self, x, seat, flank, sense: touch(self, x, seat, -flank, sense)


def wrong_flow(touch):
    return lambda self, x, seat, flank, sense: touch(self, x, seat, flank, -sense)


def wrong_pull(touch):
    def wrong(*arguments):
        found = touch(*arguments)
        return Touch(found.point, found.unit, -found.idle)

    return wrong


def wrong_normal(touch):
    def wrong(*arguments):
        found = touch(*arguments)
        return Touch(found.point, Wrench(found.unit.force * np.exp(0.01j)))

    return wrong


@pytest.mark.parametrize(
    ("kind", "owner", "method", "spoil"),
    [
        ("gear", Mesh, "law", wrong_law),
        ("internal", Mesh, "touch", wrong_flank),
        ("gear", Mesh, "touch", wrong_flow),
        ("belt", Strands, "law", wrong_law),
        ("belt", Strands, "touch", wrong_pull),
        ("chain", Strands, "touch", wrong_flank),
        ("rack", RackMesh, "law", wrong_law),
        ("pinion", RackMesh, "touch", wrong_flank),
        ("planetary", Planetary, "_turned", lambda f: lambda self, sun, ring: f(self, -sun, ring)),
        ("planetary", Mesh, "touch", wrong_flank),
        ("roller", Lobe, "law", wrong_law),
        ("swinging", Lobe, "touch", wrong_normal),
        ("flat", Lobe, "touch", wrong_normal),
    ],
)
def test_a_planted_sign_error_fails_the_check(kind, owner, method, spoil, monkeypatch):
    def passes():
        chains = (random_chain(seed, [kind]) for seed in range(4))
        return all(quietly(x, Motion.at([1, 2, 4], 2, 1)).check().passed.all() for x in chains)

    assert passes()
    monkeypatch.setattr(owner, method, spoil(getattr(owner, method)))
    assert not passes()
