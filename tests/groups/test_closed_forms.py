import numpy as np
import pytest

from assur import Motion
from tests.models import close, four_bar, slider_crank, slotted_lever, tangent

SPEED, GAIN = 3.0, -2.0
CRANK = np.linspace(0.1, 6.2, 40)
MOTION = Motion.at(CRANK, SPEED, GAIN)
FOUR_BARS = [(4, 1, 3.5, 3), (1, 3, 3.5, 3)]


@pytest.mark.parametrize("branch", [1, -1])
@pytest.mark.parametrize("lengths", FOUR_BARS)
def test_four_bar_obeys_freudenstein(lengths, branch):
    d, a, b, c = lengths
    rocker = four_bar(*lengths, branch=branch).solve(MOTION).links["4"]
    k1, k2, k3 = d / a, d / c, (a**2 - b**2 + c**2 + d**2) / (2 * a * c)
    p, q = np.cos(CRANK) - k1 - k2 * np.cos(CRANK) + k3, -2 * np.sin(CRANK)
    r = k1 - (k2 + 1) * np.cos(CRANK) + k3
    angle = 2 * np.arctan2(-q - branch * np.sqrt(q**2 - 4 * p * r), 2 * p)
    close(np.exp(1j * rocker.angle), np.exp(1j * angle))
    # k1·cos θ4 − k2·cos θ2 + k3 = cos(θ2 − θ4), differentiated once and twice.
    apart, lever = CRANK - angle, k1 * np.sin(angle) + np.sin(CRANK - angle)
    ratio = (k2 * np.sin(CRANK) + np.sin(apart)) / lever
    close(rocker.omega, ratio * SPEED)
    bend = k2 * np.cos(CRANK) + np.cos(apart) * (1 - ratio) ** 2 - k1 * np.cos(angle) * ratio**2
    close(rocker.alpha, ratio * GAIN + bend / lever * SPEED**2)


@pytest.mark.parametrize("branch", [1, -1])
@pytest.mark.parametrize("lengths", FOUR_BARS)
def test_four_bar_obeys_the_cosine_rule(lengths, branch):
    d, a, b, c = lengths
    links = four_bar(*lengths, branch=branch).solve(MOTION).links
    diagonal = np.sqrt(a**2 + d**2 - 2 * a * d * np.cos(CRANK))
    heading = np.arctan2(-a * np.sin(CRANK), d - a * np.cos(CRANK))
    coupler = heading + branch * np.arccos((b**2 + diagonal**2 - c**2) / (2 * b * diagonal))
    rocker = heading + np.pi - branch * np.arccos((c**2 + diagonal**2 - b**2) / (2 * c * diagonal))
    close(np.exp(1j * links["3", "angle"]), np.exp(1j * coupler))
    close(np.exp(1j * links["4", "angle"]), np.exp(1j * rocker))
    close(links["3", "omega"], SPEED * a * np.sin(rocker - CRANK) / (b * np.sin(coupler - rocker)))


@pytest.mark.parametrize("branch", [1, -1])
def test_offset_slider_crank(branch):
    slide = slider_crank(1, 3, 0.4, branch=branch).solve(MOTION).slides["rail", "4"]
    rise, cos = np.sin(CRANK) - 0.4, np.cos(CRANK)
    run = branch * np.sqrt(9 - rise**2)
    first = -np.sin(CRANK) - rise * cos / run
    second = -cos - (cos**2 - rise * np.sin(CRANK)) / run - (rise * cos) ** 2 / run**3
    close(slide.travel, cos + run)
    close(slide.velocity, first * SPEED)
    close(slide.acceleration, second * SPEED**2 + first * GAIN)


def test_inverted_slider_crank():
    result = slotted_lever(3, 1).solve(MOTION)
    square = 10 - 6 * np.cos(CRANK)
    first, second = (1 - 3 * np.cos(CRANK)) / square, 24 * np.sin(CRANK) / square**2
    sliding = 3 * np.sin(CRANK) / np.sqrt(square) * SPEED
    close(np.tan(result.links["4", "angle"]), np.sin(CRANK) / (np.cos(CRANK) - 3))
    close(result.links["4", "alpha"], second * SPEED**2 + first * GAIN)
    close(result.slides["slot", "3", "travel"], np.sqrt(square))
    close(result.slides["slot", "3", "coriolis"], 2 * first * SPEED * sliding)


def test_tangent_mechanism():
    slide = tangent(2).solve(MOTION).slides["rail", "4"]
    close(slide.acceleration, 2 * (GAIN + 2 * np.tan(CRANK) * SPEED**2) / np.cos(CRANK) ** 2)
