"""Motion from efforts: Andrews' squeezer beside Exudyn, and how the time grows."""

import sys
import time

import attrs
import exudyn
import numpy as np
from exudyn import itemInterface as items
from timing import best, case

import assur
from assur import RRR, Crank, Ground, Link, Mechanism, Motion

SQUEEZER = case("squeezer")
MECHANISM, START, DURATION, MOMENT = (
    SQUEEZER[x] for x in ("mechanism", "START", "DURATION", "MOMENT")
)
# The published angle is itself 1.15e-9 rad too high.
EXACT = SQUEEZER["PUBLISHED"]["crank angle [rad]"] - 1.15e-9
PINS = [
    ("O", "ground", "K1"),
    ("F", "K1", "K2"),
    ("E", "K2", "K3"),
    ("B", "ground", "K3"),
    ("E", "K2", "K4"),
    ("G", "K4", "K5"),
    ("A", "ground", "K5"),
    ("E", "K2", "K6"),
    ("H", "K6", "K7"),
    ("A", "ground", "K7"),
]


def ours(engine, tolerance=1e-9, mechanism=MECHANISM):
    """Return the last angle, with the result built and its reactions read."""
    result = assur.simulate(mechanism, START, DURATION, MOMENT, tolerance=tolerance, engine=engine)
    assert len(result.reactions) == 1001
    return result.drive["K1", "position"].iloc[-1]


def multibody():
    """Return Exudyn's system of planar rigid bodies and pins, and the crank's node."""
    state = MECHANISM.solve(START)
    container = exudyn.SystemContainer()
    system = container.AddSystem()
    bodies, nodes = {"ground": (system.AddObject(items.ObjectGround()), 0j, 1)}, {}

    def place(point):
        return complex(*state.points[point].iloc[0][["x", "y"]])

    for origin, link in zip("OFBEAEA", (SQUEEZER[f"k{i}"] for i in range(1, 8)), strict=True):
        angle = state.links[link.name, "angle"].iloc[0]
        center = place(origin) + np.exp(1j * angle) * complex(*link.center)
        nodes[link.name] = node = system.AddNode(
            items.NodeRigidBody2D(referenceCoordinates=[center.real, center.imag, angle])
        )
        body = items.ObjectRigidBody2D(mass=link.mass, inertia=link.inertia, nodeNumber=node)
        bodies[link.name] = system.AddObject(body), center, np.exp(1j * angle)

    def marker(link, point, kind=items.MarkerBodyPosition):
        body, center, turn = bodies[link]
        local = (place(point) - center) / turn
        return system.AddMarker(kind(bodyNumber=body, localPosition=[local.real, local.imag, 0]))

    for point, *links in PINS:
        system.AddObject(
            items.ObjectJointRevolute2D(markerNumbers=[marker(x, point) for x in links])
        )
    ends = [marker("ground", "C"), marker("K3", "D")]
    system.AddObject(
        items.ObjectConnectorSpringDamper(
            markerNumbers=ends, stiffness=4530, referenceLength=0.07785
        )
    )
    crank = marker("K1", "O", items.MarkerBodyRigid)
    system.AddLoad(items.LoadTorqueVector(markerNumber=crank, loadVector=[0, 0, MOMENT]))
    system.Assemble()
    return container, system, nodes["K1"]


def theirs(system, node, steps, sparse):
    """Return the last angle by Newmark's method on index-2 constraints, with nothing written."""
    settings = exudyn.SimulationSettings()
    settings.solution.file.write = False
    settings.timeIntegration.numberOfSteps, settings.timeIntegration.endTime = steps, DURATION
    newton = settings.timeIntegration.newton
    # With its own looser tolerances it is a tenth faster, and has ten times the error.
    newton.useModifiedNewton, newton.relativeTolerance, newton.absoluteTolerance = (
        True,
        1e-10,
        1e-12,
    )
    settings.linearSolver.solverType = getattr(
        exudyn.LinearSolverType, "EigenSparse" if sparse else "EXUdense"
    )
    exudyn.SolveDynamic(system, settings, exudyn.DynamicSolverType.TrapezoidalIndex2)
    moved = system.GetNodeOutput(node, exudyn.OutputVariableType.Coordinates)[2]
    return START.position[0] + moved


def chain(dyads):
    """Return a crank with a row of rockers, each driven by the one before."""
    ground = Ground({f"O{i}": (i, 0) for i in range(dyads + 1)})
    groups = [Crank("O0", "A0", Link("crank", 0.2, mass=1, inertia=float(dyads)))]
    for i in range(dyads):
        links = (
            Link(f"{name} {i}", x, mass=1, inertia=0.05)
            for name, x in (("bar", 1.0), ("rocker", 0.6))
        )
        groups.append(RRR(f"A{i}", f"A{i + 1}", f"O{i + 1}", *links))
    return Mechanism(ground, groups, units="m")


def spin(mechanism, duration, engine):
    return assur.simulate(mechanism, Motion.at(0, 10), duration, engine=engine).reactions


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")
    container, system, node = multibody()
    peer = min(best(theirs, system, node, 30_000, sparse, repeats=2) for sparse in (False, True))
    allowed = abs(theirs(system, node, 30_000, False) - EXACT)
    print(f"{'Exudyn ' + exudyn.__version__:46}{peer * 1e3:8.1f} ms  error {allowed:.1e} rad")
    equal = next(x for x in 10.0 ** -np.arange(4, 13) if abs(ours("python", x) - EXACT) <= allowed)

    def row(name, engine, tolerance, make=lambda: MECHANISM):
        took = best(lambda: ours(engine, tolerance, make()), repeats=20)
        error = abs(ours(engine, tolerance) - EXACT)
        name = f"{name}, tolerance {tolerance:.0e}"
        print(f"{name:46}{took * 1e3:8.1f} ms  error {error:.1e} rad  ratio {peer / took:.0f}")

    for tolerance in dict.fromkeys((equal, 1e-9)):
        row("python", "python", tolerance)
    row("python, built and traced anew", "python", 1e-9, lambda: attrs.evolve(MECHANISM))
    begun = time.perf_counter()
    ours("compiled")
    print(f"The first compiled run takes {time.perf_counter() - begun:.1f} s")
    for tolerance in dict.fromkeys((equal, 1e-9)):
        row("compiled", "compiled", tolerance)
    for engine, duration in (("python", 3), ("compiled", 300)):
        short, long = (
            best(spin, mechanism, duration * x, engine, repeats=2)
            for mechanism in [chain(2)]
            for x in (1, 10)
        )
        few, many = (best(spin, chain(x), duration, engine, repeats=2) for x in (3, 30))
        print(f"{engine}: ten times the duration takes {long / short:.1f} times as long")
        print(f"{engine}: ten times the dyads take {many / few:.1f} times as long")
