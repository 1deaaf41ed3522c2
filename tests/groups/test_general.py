import attrs
import numpy as np
import pytest
from hypothesis import given, settings

import assur
from assur import (
    AssemblyError,
    AssurGroup,
    Crank,
    Friction,
    Ground,
    Guide,
    Link,
    Mechanism,
    ModelError,
    Motion,
    Triad,
    deg,
)
from assur.protocol import Pin, Slide
from assur_library import triad_six_bar
from tests import reference
from tests.chains import Chain, recipes
from tests.models import angles_of, close, four_bar, place, quietly, tangent


def generalised(mechanism, motion, roughness=0.03):
    """Return the mechanism with every group in the general form, from a rough drawing."""
    scene, groups = quietly(mechanism, motion, errors="nan")._solution.poses, []
    for group in mechanism.groups:
        scheme, links, drawing = group.scheme(), [], {}
        for link in scheme.links:
            made = {k: v for k, (owner, v) in scheme.creates.items() if owner.name == link.name}
            guides = {k: v for k, v in made.items() if isinstance(v, Guide)}
            points = {k: v for k, v in made.items() if k not in guides}
            links.append(
                attrs.evolve(link, points=points | dict(link.points), guides=link.guides | guides)
            )
            pose = scene.links[link.name]
            at, towards = np.ravel(pose.position)[0], np.ravel(pose.direction)[0]
            drawing[link.name] = at.real + roughness / 9, at.imag, np.angle(towards) + roughness
        lone = len(links) == 1
        groups.append(group if lone else AssurGroup(links, scheme.pairs, drawing, name=group.name))
    return attrs.evolve(mechanism, groups=groups)


@pytest.mark.parametrize("name", reference.EXACT)
def test_general_group_gives_the_exact_values(name):
    motion = reference.motion(name)
    reference.assert_exact(name, generalised(reference.mechanism(name), motion).solve(motion))


@settings(max_examples=30)
@given(recipes)
def test_general_group_agrees_with_each_closed_form(recipe):
    chain = Chain(*recipe)
    motion = Motion.at(chain.angle, 2, -3)
    closed, general = chain.build().solve(motion), generalised(chain.build(), motion).solve(motion)
    for frame in ("points", "reactions", "drive"):
        close(getattr(general, frame)[getattr(closed, frame).columns], getattr(closed, frame))


def test_limits_are_those_of_the_closed_form():
    mechanism = four_bar(4, 3, 2, 3.5)
    general = generalised(mechanism, Motion.at(1))
    close(general.reach(1)[["start", "end"]], mechanism.reach()[["start", "end"]][:1], 1e-11)
    with pytest.raises(AssemblyError, match=r"AssurGroup\(A, B, O4\).*18.573° to 102.636°"):
        general.solve(Motion.cycle(1, 12, 1))
    result = quietly(general, Motion.cycle(1, 360, deg(60)), errors="nan")
    assert list(result.valid.index[result.valid] % 360) == [*range(60, 103), *range(19, 60)]
    assert result.points["B"][~result.valid].isna().all(axis=None)
    assert result.check().passed.all()


def test_parallel_guides_are_a_limit():
    general = generalised(tangent(), Motion.at(0))
    close(general.reach()[["start_deg", "end_deg"]], [[-90, 90]], 1e-5)
    with pytest.raises(AssemblyError):
        general.solve(Motion.cycle(1, 7))


def test_gap_between_samples_is_caught():
    motion = Motion.cycle(1, 12, deg(15))
    with pytest.raises(AssemblyError, match=r"179\.09"):
        generalised(four_bar(4, 1, 2.5, 2.4999), Motion.at(deg(15))).solve(motion)


def test_change_points_are_passed_and_reported():
    general = generalised(four_bar(3, 1, 3, 1), Motion.at(deg(30)))
    result = quietly(general, Motion.cycle(1, 12, deg(30)))
    close(result.links["4", "angle"], result.links["2", "angle"], 1e-8)
    close(angles_of(result, "change point"), [180, 360], 1e-7)
    assert angles_of(result, "singular sample") == [180, 360]


def test_near_miss_keeps_its_assembly():
    mechanism, motion = four_bar(3, 1, 3, 1.00001), Motion.cycle(1, 5, 1)
    close(generalised(mechanism, motion).solve(motion).links, mechanism.solve(motion).links)


@pytest.mark.parametrize(
    "motion",
    [Motion.cycle(2, 3), Motion.cycle(-2, 4, deg(200)), Motion.at(deg(np.array([250, 10])))],
)
def test_triad_keeps_its_assembly_whatever_the_steps(motion):
    fine, coarse = triad_six_bar().solve(Motion.cycle(2)), triad_six_bar().solve(motion)
    close(place(coarse, "D"), place(fine, "D")[(coarse.points.index % 360).astype(int)])


def test_triad_with_friction_passes_the_check():
    loads = [Friction(pin, 0.1, 0.01) for pin in ("A", "B", "C", "D", "O4", "O6")]
    result = triad_six_bar(loads=loads, gravity=(0, -9.81)).solve(Motion.cycle(9, 60))
    assert result.check().passed.all()
    close(result.drive["crank", "power"].mean(), result.losses.sum(axis=1).mean(), 1e-6)


def test_all_six_assemblies_of_a_triad():
    # A platform known from parallel robots. Six distinct solutions are all that there can be.
    x = (17.04**2 + 20.84**2 - 16.54**2) / (2 * 17.04)
    corners = {"B": (0, 0), "C": (17.04, 0), "D": (x, np.sqrt(20.84**2 - x**2))}
    legs = [Link("1", 14.98), Link("2", 15.38), Link("3", 12.0)]
    triad = Triad(
        ["A", "E", "F"],
        list(corners),
        legs,
        Link("plate", points=corners),
        near=[(9, 9), (20, 9), (9, 20)],
    )
    mechanism = Mechanism(
        Ground({"O": (-1, 0), "E": (15.91, 0), "F": (0, 10)}),
        [Crank("O", "A", Link("0", 1)), triad],
    )
    results = [each.solve(Motion.at(0, 1)) for each in mechanism.assemblies(0)]
    assert len({round(result.links["plate", "angle"].iloc[0], 6) for result in results}) == 6
    for result in results:
        spans = [abs(place(result, a) - place(result, b))[0] for a, b in ("AB", "EC", "FD")]
        close(spans, [14.98, 15.38, 12.0])
        assert result.check().passed.all()
    # The search from many starts, which any general group has, finds the same six.
    drawing = {link.name: (0, 0, 0.5) for link in triad.scheme().links}
    general = AssurGroup(triad.scheme().links, triad.scheme().pairs, drawing)
    assert len(attrs.evolve(mechanism, groups=[mechanism.groups[0], general]).assemblies(0)) == 6


def test_assemblies_of_dyads():
    found = reference.mechanism("conveyor").assemblies(0)
    assert [(m.groups[1].branch, m.groups[2].branch) for m in found][:2] == [(1, 1), (1, -1)]
    assert four_bar(4, 3, 2, 3.5).assemblies(0) == []
    assert len(four_bar(3, 1, 3, 1).assemblies(0)) == 1
    assert [m.groups[1].branch for m in four_bar(4, 1, 3, 3, near=(1, 1)).assemblies(1)] == [1, -1]
    assert len(reference.mechanism("front_loader").assemblies({"lift": 1, "tilt": 1.4})) == 4


def test_analyses_work_on_a_triad():
    result = triad_six_bar().solve(Motion.cycle(5, 24))
    fine = triad_six_bar().solve(Motion.cycle(5, 20_000))
    close(assur.extremes(result, "upper").stroke, np.ptp(fine.links["upper", "angle"]), 1e-7)
    figures = assur.balance(
        result, {"crank": 1, "link": 1, "lower": 1, "upper": 1, "plate": 1}
    ).figures
    assert figures.after.iloc[0] < 1e-9 * figures.before.iloc[0]
    assert assur.transmission(result).notna().all(axis=None)
    assert assur.flywheel(result, 0.02).inertia > 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"inner": ["B", "C", "X"]}, 'add "X" to the points'),
        ({"outer": ["A", "O4"]}, "list of three"),
        ({"legs": [Link("a"), Link("b", 1), Link("c", 1)]}, "needs a length"),
        ({"near": [(0, 0), (1, "a"), (2, 2)]}, "must be a number"),
        ({"drawn_at": {"other": 0}}, "drawn_at needs a position for each"),
    ],
)
def test_bad_triad(change, message):
    mechanism = triad_six_bar()
    with pytest.raises(ModelError, match=message):
        attrs.evolve(
            mechanism, groups=[mechanism.groups[0], attrs.evolve(mechanism.groups[1], **change)]
        )


def test_bad_general_group():
    a, b = Link("a", points={"B": (1, 0)}, guides={"s": Guide()}), Link("b")
    drawing, base = {"a": (0, 0, 0), "b": (0, 0, 0)}, four_bar(4, 1, 3, 3)
    with pytest.raises(ModelError, match="sliding pairs form a loop"):
        AssurGroup([a, b], [Slide("g", a), Slide("s", b), Slide("h", b)], drawing)
    with pytest.raises(ModelError, match=r'needs .* for link "b"'):
        AssurGroup([a, b], [Pin("A", a)], {"a": (0, 0, 0)})
    with pytest.raises(ModelError, match="mobility 2"):
        attrs.evolve(
            base, groups=[base.groups[0], AssurGroup([a, b], [Pin("A", a), Pin("B", b)], drawing)]
        )


def test_triad_that_spans_more_than_a_turn_stops_at_its_limit():
    points = {
        "O": (0, 0),
        "A": (0.3, 1),
        "G": (2.8, 1.3),
        "H": (0.2, -1.3),
        "P": (-2, 2.8),
        "Q": (0.1, -2.3),
        "R": (0.7, 1.7),
    }
    links = {"ground": "OGH", "0": "OA", "1": "AP", "2": "GQ", "3": "HR", "4": "PQR"}
    mechanism = assur.decompose(points, {name: list(on) for name, on in links.items()}, ["0"])
    with pytest.raises(AssemblyError, match=r"cannot pass 178\.2"):
        mechanism.solve(Motion.cycle(1))
    ((start, end),) = mechanism.reach()[["start", "end"]].to_numpy()
    assert end - start > 2 * np.pi
    # Two of the sextic's real roots meet and vanish at each end.
    for limit, outwards in ((start, -1e-6), (end, 1e-6)):
        assert (
            len(mechanism.assemblies(limit - outwards))
            == len(mechanism.assemblies(limit + outwards)) + 2
        )
