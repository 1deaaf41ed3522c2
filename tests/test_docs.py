"""The README and the docs run, and print what they show."""

import re

import pytest

from tests.models import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.S)


def words(text):
    return [line.split() for line in text.splitlines()]


@pytest.mark.parametrize(
    "page",
    [x for x in PAGES if "```python" in x.read_text(encoding="utf-8")],
    ids=lambda page: page.name,
)
def test_examples_print_what_is_shown(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scope = {"__name__": "__main__"}
    for code, shown in EXAMPLE.findall(page.read_text(encoding="utf-8")):
        exec(code, scope)
        assert words(capsys.readouterr().out) == words(shown)


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    targets = set()
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
            targets.add(ROOT / target)
    assert targets >= set(PAGES[1:])
