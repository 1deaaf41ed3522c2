import http.client
import json
import signal
import subprocess
import sys

import pytest

from assur._workbench.answering import MAX_REQUEST
from tests.browsing import serving
from tests.stored import STARTER

DELETE = json.dumps({"do": "delete", "revision": 1, "selected": ["link", "rocker"]})


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    (path := tmp_path_factory.mktemp("served") / "model.toml").write_text(STARTER, "utf-8")
    with serving(path) as host:
        yield host


def ask(port, target, body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=20)
    connection.request("GET" if body is None else "POST", target, body, headers)
    with connection.getresponse() as response:
        return response.status, response.read().decode(), response.headers


def test_it_listens_on_loopback_with_a_token_of_its_own(host):
    assert host._socket.getsockname() == ("127.0.0.1", host.port)
    with serving(host.desk.bench.keeper.path) as second:
        assert second.port != host.port
        assert second.token != host.token
    status, page, headers = ask(host.port, f"/?token={host.token}", Host=f"localhost:{host.port}")
    assert (status, host.token in page) == (200, False)
    assert "default-src 'none'" in headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    ("token", "headers"),
    [
        ("", {}),
        ("wrong", {}),
        ("%C3%A9%FF", {}),
        (None, {"Origin": "http://other.test"}),
        (None, {"Origin": "null"}),
        (None, {"Origin": "http://127.0.0.1:1"}),
        (None, {"Host": "other.test"}),
        (None, {"Host": "other.test:{port}", "Origin": "http://other.test:{port}"}),
    ],
)
def test_strangers_are_refused(host, token, headers):
    query = f"?token={host.token if token is None else token}"
    headers = {name: value.format(port=host.port) for name, value in headers.items()}
    assert ask(host.port, f"/{query}", **headers)[0] == 403
    assert ask(host.port, f"/ask{query}", DELETE, **headers)[0] == 403
    assert host.desk.bench.revision == 1


def test_it_serves_no_file_and_takes_no_path(host):
    folder = host.desk.bench.keeper.path.parent
    for target in ("/model.toml", "/../model.toml", "/ask/../model.toml"):
        assert ask(host.port, f"{target}?token={host.token}")[0] == 404
    other = str(folder / "other.toml")
    for request in (
        {"do": "save", "path": other},
        {"do": "export", "name": other},
        {"do": "new", "name": "__class__"},
    ):
        body = json.dumps(request | {"revision": 1})
        assert "refusal" in json.loads(ask(host.port, f"/ask?token={host.token}", body)[1])
    assert [x.name for x in folder.iterdir()] == ["model.toml"]


def test_messages_are_limited_and_checked(host):
    target = f"/ask?token={host.token}"
    assert ask(host.port, target, b" " * (MAX_REQUEST + 1))[0] == 413
    for body in ("{", "[" * 100_000, b"\xff"):
        assert ask(host.port, target, body)[0] == 400
    for body in (
        "[]",
        '{"do": 1}',
        '{"do": "look", "unit": NaN}',
        '{"do": "\\ud800", "revision": 1}',
    ):
        assert "refusal" in json.loads(ask(host.port, target, body)[1])
    assert host.desk.bench.revision == 1


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_the_command_prints_its_address_and_stops_quietly(tmp_path):
    command = [sys.executable, "-m", "assur", "edit", "new.toml", "--no-browser"]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as server:
        try:
            port, query = server.stdout.readline().split("http://127.0.0.1:")[1].strip().split("/")
            pivot = {"do": "add", "name": "pivot", "revision": 1, "spots": [{"at": [0, 0]}]}
            assert ask(int(port), f"/ask{query}", json.dumps(pivot))[0] == 200
        finally:
            server.send_signal(signal.SIGINT)
        assert "keeps the unsaved work" in server.stdout.read().splitlines()[-1]
    assert (server.returncode, list(tmp_path.iterdir())) == (0, [])
