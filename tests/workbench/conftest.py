from contextlib import ExitStack

import pytest

from tests.browsing import Person, serving
from tests.stored import STARTER


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.toml"


@pytest.fixture
def visit(browser):
    """Open a host's page. It must log no fault, and ask nothing of any other address."""
    faults, asked, allowed = [], [], []
    with ExitStack() as stack:

        def opened(path=None, host=None, size=(1400, 860), context=None, **options):
            host = host or stack.enter_context(serving(path))
            viewport = dict(zip(("width", "height"), size, strict=True))
            context = context or stack.enter_context(
                browser.new_context(viewport=viewport, **options)
            )
            page = context.new_page()
            page.set_default_timeout(20_000)
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.on(
                "console",
                lambda x: (
                    x.type == "error" and "Failed to load" not in x.text and faults.append(x.text)
                ),
            )
            page.on("request", lambda request: asked.append(request.url))
            allowed.append(f"http://127.0.0.1:{host.port}/")
            page.goto(host.address)
            person = Person(page).wait()
            person.host = host
            return person

        yield opened
    assert not faults
    assert all(url.startswith(tuple(allowed)) for url in asked)


@pytest.fixture
def starter(path):
    path.write_text(STARTER, "utf-8")
    return path
