"""A workbench's server on a thread, and a person at its page."""

import threading
from contextlib import contextmanager

from assur._workbench.server import Host, desk_for

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
_PLACE = """(sheet, place) => {
  const { left, top } = sheet.getBoundingClientRect();
  const [x, y] = sheet.closest(".workbench").workbench.sheet.seen(place);
  return [left + x, top + y];
}"""


@contextmanager
def serving(path=None):
    host = Host(desk_for(path))
    thread = threading.Thread(target=host.run)
    thread.start()
    try:
        yield host
    finally:
        host.server.should_exit = True
        thread.join()


class Person:
    """Each deed waits for its answer. A place is a point's name, or (x, y) on the sheet."""

    def __init__(self, page):
        self.page = page

    def wait(self):
        self.page.wait_for_selector('.workbench[aria-busy="false"]')
        return self

    def pixel(self, place):
        if not isinstance(place, str):
            return self.page.locator(".sheet").evaluate(_PLACE, list(place))
        box = self.page.locator(f'[data-point="{place}"]').bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def press(self, name):
        self.page.locator(".workbench").get_by_role("button", name=name, exact=True).click()
        self.wait()

    def click(self, *places):
        for place in places:
            self.page.mouse.click(*self.pixel(place))
            self.wait()

    def drag(self, start, end, drop=True):
        self.page.mouse.move(*self.pixel(start))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(end), steps=3)
        if drop:
            self.page.mouse.up()
        self.wait()

    def type(self, label, value):
        self.box(label).fill(str(value))
        self.keys("Enter")

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.wait()

    def box(self, label):
        return self.page.locator(".workbench").get_by_label(label, exact=True)

    def text(self, selector):
        return self.page.locator(f".workbench {selector}").first.inner_text()

    @property
    def peak(self):
        return self.text(".peak")
