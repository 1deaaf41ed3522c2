"""Models with exact values from an independent solver in absolute coordinates."""

import json
from pathlib import Path

import numpy as np

import assur
from assur import Force, Friction, Ground, Guide, Link, Mechanism, Motion, Torque, deg

EXACT = json.loads((Path(__file__).parent / "data" / "exact_values.json").read_text())
KINDS = {"y": "x", "vy": "vx", "ay": "ax", "fy": "fx", "shaking_fy": "shaking_fx"}


def _guides(spec):
    return {name: Guide(g[:2], g[2]) for name, g in spec.get("guides", {}).items()}


def _rocker_load(state):
    rocker = state.links["3"]
    limit = np.pi - np.arccos((1 + 0.55**2 - 0.85**2) / (2 * 0.55))
    rising = 3000 * np.clip((rocker.angle - deg(100)) / (limit - deg(100)), 0, None)
    return 0, -rising * (rocker.omega > 0)


def mechanism(name):
    model = EXACT[name]["model"]
    groups = []
    for spec in model["groups"]:
        links = [Link(**{**link, "guides": _guides(link)}) for link in spec["links"]]
        options = {k: v for k, v in spec.items() if k not in ("type", "joints", "links")}
        groups.append(getattr(assur, spec["type"])(*spec["joints"], *links, **options))
    loads = [Friction(joint, mu) for joint, mu in model.get("friction", {}).items()]
    for spec in model.get("loads", []):
        options = {k: v for k, v in spec.items() if k != "type"}
        if isinstance(options["value"], str):
            options["value"] = _rocker_load
        loads.append({"Force": Force, "Torque": Torque}[spec["type"]](**options))
    ground = Ground(model["ground"]["points"], _guides(model["ground"]))
    return Mechanism(ground, groups, loads=loads, gravity=model.get("gravity", (0, 0)))


def motion(name):
    columns = {key: np.array(value) for key, value in EXACT[name]["motion"].items()}
    if columns["position"].ndim == 1:
        return Motion.at(**columns)
    drivers = [group["name"] for group in EXACT[name]["model"]["groups"]]
    return {d: Motion.at(**{k: v[:, i] for k, v in columns.items()}) for i, d in enumerate(drivers)}


def assert_exact(name, result):
    """Compare every value, to 1e-9 of the largest of its kind."""
    expected, largest = EXACT[name]["expected"], {}

    def kind(key):
        frame, *_, quantity = key.split("/")
        return frame, KINDS.get(quantity, quantity)

    for key, value in expected.items():
        largest[kind(key)] = max(largest.get(kind(key), 0), np.abs(value).max())
    for key, value in expected.items():
        frame, *column = key.split("/")
        miss = getattr(result, frame)[tuple(column) if column[1:] else column[0]].to_numpy() - value
        if column[-1] == "angle":
            miss = (miss + np.pi) % (2 * np.pi) - np.pi
        assert np.abs(miss).max() <= 1e-9 * largest[kind(key)] + 1e-13, key
