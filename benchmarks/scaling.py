"""Growth with positions and dyads, and the cost of a triad: python benchmarks/scaling.py."""

import tracemalloc

from timing import best, case, peak_megabytes

from assur import RRR, Crank, Ground, Link, Mechanism, Motion


def solve(mechanism, steps):
    result = mechanism.solve(Motion.cycle(4.0, steps))
    return result.reactions, result.motor_moment


def chain(dyads):
    """Return a crank-rocker whose swing is passed on through a row of parallelograms."""
    ground = Ground({f"O{i}": (4 * i, 0) for i in range(dyads + 1)})
    groups = [Crank("O0", "A0", Link("crank", 1, mass=1))]
    for i in range(dyads):
        links = Link(f"coupler{i}", 4, mass=1), Link(f"rocker{i}", 3, mass=1)
        groups.append(RRR(f"A{i}", f"A{i + 1}", f"O{i + 1}", *links))
    return Mechanism(ground, groups)


def measured(mechanism, steps):
    seconds = best(solve, mechanism, steps, repeats=3)
    tracemalloc.start()
    solve(mechanism, steps)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def growth(what, small, large):
    times, memory = (b / a for a, b in zip(measured(*small), measured(*large), strict=True))
    print(f"{what}: {times:.1f} times the time, {memory:.1f} times the memory")


def main():
    conveyor, triad = (case(name)["mechanism"] for name in ("conveyor", "triad"))
    plain, higher = (best(solve, each, 3_600, repeats=30) for each in (conveyor, triad))
    times = f"conveyor {plain * 1e3:.1f} ms, triad {higher * 1e3:.1f} ms"
    print(f"3,600 positions: {times}, ratio {higher / plain:.1f}")
    solve(conveyor, 10**6)
    print(f"a million positions of the conveyor: {peak_megabytes():.0f} MB in all")
    growth("20 to 200 dyads", (chain(20), 3_600), (chain(200), 3_600))
    for steps in (30_000, 300_000):
        growth(f"{steps:,} to {10 * steps:,} positions", (conveyor, steps), (conveyor, 10 * steps))


if __name__ == "__main__":
    main()
