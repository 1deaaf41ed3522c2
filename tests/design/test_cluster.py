import os

import numpy as np
import pandas as pd
import pytest

import assur
from assur_library import four_bar

distributed = pytest.importorskip("distributed")

DESIGNS = pd.DataFrame({"crank": np.linspace(-0.01, 0.3, 4000)}, index=np.arange(4000)[::-1])
REQUEST = DESIGNS, assur.Motion.cycle(3), {"peak": (lambda s: s.motor_moment, "peak")}


@pytest.fixture(scope="module")
def client():
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@pytest.mark.parametrize("engine", ["numpy", "compiled"])
def test_workers_give_the_same_table(client, engine, tmp_path):
    def build(crank):
        (tmp_path / str(os.getpid())).touch()
        return four_bar(crank=crank)

    table = assur.sweep(build, *REQUEST, engine=engine, client=client)
    pd.testing.assert_frame_equal(table, assur.sweep(four_bar, *REQUEST, engine="numpy"), rtol=1e-9)
    assert set(table.status) >= {"ok", "invalid", "cannot close"}
    assert {path.name for path in tmp_path.iterdir()} > {str(os.getpid())}


def test_worker_killed_midway(client, tmp_path):
    home, calls, killed = os.getpid(), tmp_path / "calls", tmp_path / "killed"

    def build(crank):
        if os.getpid() != home:
            with calls.open("a") as log:
                log.write(".")
            if len(calls.read_text()) >= 4 and not killed.exists():
                killed.touch()
                os._exit(9)
        return four_bar(crank=crank)

    table = assur.sweep(build, *REQUEST, engine="numpy", client=client)
    assert killed.exists()
    pd.testing.assert_frame_equal(table, assur.sweep(four_bar, *REQUEST, engine="numpy"))


def test_an_optimisation_runs_on_the_workers(client, tmp_path):
    def build(crank):
        (tmp_path / str(os.getpid())).touch()
        return four_bar(crank=crank)

    swing = {"swing": (lambda s: s.links["rocker"].angle, "range", 0.5, None)}
    request = {"crank": (0.05, 0.15)}, REQUEST[1], REQUEST[2]["peak"], swing
    there = assur.optimize(build, *request, generations=4, client=client)
    assert there.value == pytest.approx(assur.optimize(four_bar, *request, generations=4).value)
    assert {path.name for path in tmp_path.iterdir()} > {str(os.getpid())}
