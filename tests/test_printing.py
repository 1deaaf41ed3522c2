import io
import sys

import attrs
import pytest

import assur
from assur import Motion
from assur_library import four_bar


@pytest.mark.parametrize("page", ["cp1252", "cp437", "cp932", "cp874", "cp1251", "gbk", "ascii"])
def test_everything_prints_in_any_code_page(page, monkeypatch):
    mechanism = attrs.evolve(four_bar(), name="Кулиса μ", units="inch")
    result = mechanism.solve(Motion.cycle(9, 12))
    with pytest.raises(assur.AssemblyError) as refusal:
        four_bar(crank=0.3).solve(Motion.cycle(1))
    weights = assur.balance(result, {"crank": 1})
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), page))
    print(result, mechanism.solve(Motion.at(0)), mechanism.structure(), refusal.value)
    print(result.summary, result.summary.round(2).unit, weights, weights.figures)
    print(assur.duty(result), assur.extremes(result, "rocker"), assur.flywheel(result, 0.1))
    stream.seek(0)
    assert "effort [lbf" in stream.read()
