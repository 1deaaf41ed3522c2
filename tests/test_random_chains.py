import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from assur import Motion
from tests.chains import Chain, recipes
from tests.models import close, place, quietly


@settings(max_examples=60)
@given(recipes)
def test_check_passes_wherever_the_chain_closes(recipe):
    chain = Chain(*recipe)
    time = np.linspace(0, 1, 25)
    motion = Motion(time, chain.angle + time + time**2, 1 + 2 * time, 2)
    result = quietly(chain.build(), motion, errors="nan")
    assert result.valid.iloc[0]
    assert result.check().passed.all()
    assert result.reactions[result.valid].notna().all(axis=None)


@settings(max_examples=60)
@given(recipes)
def test_rates_are_the_derivatives(recipe):
    chain, step = Chain(*recipe), 1e-4
    time = step * np.arange(-2, 3)
    result = chain.build().solve(
        Motion(time, chain.angle + 2 * time - 1.5 * time**2, 2 - 3 * time, -3)
    )
    for frame, orders in (
        (result.points, ("x", "vx", "ax")),
        (result.points, ("y", "vy", "ay")),
        (result.links, ("angle", "omega", "alpha")),
        (result.slides, ("travel", "velocity", "acceleration")),
    ):
        if not frame.empty:
            value, rate, gain = (frame.xs(x, axis=1, level="quantity").to_numpy() for x in orders)
            stencil = np.array([1, -8, 0, 8, -1]) / (12 * step)
            close(rate[2], stencil @ value, 1e-7)
            close(gain[2], stencil @ rate, 1e-7)


@settings(max_examples=80)
@given(
    recipes,
    st.sampled_from([1e-6, 1e-3, 1.0, 1e3, 1e6]),
    st.floats(-3, 3),
    st.complex_numbers(max_magnitude=1e3),
    st.sampled_from([1, -1]),
)
def test_moving_turning_mirroring_and_scaling_change_nothing(recipe, scale, turn, shift, side):
    chain = Chain(*recipe)
    plain = chain.build().solve(Motion.at(chain.angle, 2, -3))
    other = chain.build(scale, turn, shift * scale, side).solve(
        Motion.at(side * chain.angle + turn, side * 2, side * -3)
    )

    def back(vector):
        vector = vector / scale * np.exp(-1j * turn)
        return vector if side > 0 else np.conj(vector)

    for point in plain.points.columns.unique(0):
        close(back(place(other, point) - shift * scale), place(plain, point), 1e-8)
        close(back(place(other, point, "a")), place(plain, point, "a"), 1e-8)
    (fx, fy, moment), (gx, gy, turned) = (
        [
            result.reactions.xs(x, axis=1, level="quantity").to_numpy()
            for x in ("fx", "fy", "moment")
        ]
        for result in (plain, other)
    )
    close(
        np.append(back(gx + 1j * gy), side * turned / scale**2),
        np.append(fx + 1j * fy, moment),
        1e-8,
    )
    close(side * other.motor_moment / scale**2, plain.motor_moment, 1e-7)
