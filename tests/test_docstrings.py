"""Every public name has an example that runs, and a line in the reference page."""

import doctest
import inspect
import re
import sys
from functools import cached_property

import pytest

import assur
import assur_library
from assur import draw, protocol, synthesis
from tests.models import ROOT

MODULES = (assur, draw, protocol, synthesis, assur_library)


def members(owner):
    """Yield the names of a class's public methods, and of a result's properties."""
    for name in dir(owner):
        if name.startswith("_") or hasattr(Exception, name):
            continue
        # The protocol's methods have their examples where they are declared.
        if any(
            base is not owner and issubclass(owner, base) and hasattr(base, name)
            for base in (protocol.Group, protocol.Contact)
        ):
            continue
        member = inspect.getattr_static(owner, name)
        kinds = (classmethod, staticmethod)
        if owner is assur.Result:
            kinds += (property, cached_property)
        if inspect.isfunction(member) or isinstance(member, kinds):
            yield name


def public():
    for module in MODULES:
        for name in module.__all__:
            thing, name = getattr(module, name), f"{module.__name__}.{name}"
            yield pytest.param(name, thing, id=name)
            for member in members(thing) if inspect.isclass(thing) else ():
                full = f"{name}.{member}"
                yield pytest.param(full, getattr(thing, member), id=full)


@pytest.fixture
def no_figures_left():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.mark.usefixtures("no_figures_left")
@pytest.mark.parametrize(("name", "thing"), list(public()))
def test_example_prints_what_is_shown(name, thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Not inspect.getdoc, which would accept the docstring of a base class.
    example = doctest.DocTestParser().get_doctest(thing.__doc__ or "", {}, name, None, 0)
    assert example.examples, f"{name} has no example"
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert not outcome.failed, "".join(report)


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_the_reference_page_lists_every_name(module):
    page = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| `([\w.]+)` \|", page, re.M)
    prefix = "" if module is assur else module.__name__.removeprefix("assur.") + "."
    assert [name for name in module.__all__ if prefix + name not in listed] == []
