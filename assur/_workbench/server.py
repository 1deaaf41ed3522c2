"""The workbench in a browser: a server for this computer alone, behind a token."""

from __future__ import annotations

import json
import os
import secrets
import socket
import threading
import webbrowser
from base64 import b64encode
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers, QueryParams
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from assur._workbench import assets, opening
from assur._workbench.answering import MAX_REQUEST, Desk
from assur._workbench.bench import Bench
from assur._workbench.keeping import Keeper
from assur._workbench.state import heard

_LOOPBACK = "127.0.0.1"
# Below the ports that systems hand out themselves.
_PORTS = range(20_000, 32_000)
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


def serve(path: Path | None, *, browser: bool) -> None:
    """Run until interrupted."""
    host = Host(desk_for(path))
    print(f"The workbench is at {host.address}\nPress Ctrl+C to stop it.", flush=True)
    if browser:  # the socket listens already, and some browsers do not return until they close
        threading.Thread(target=webbrowser.open, args=(host.address,), daemon=True).start()
    with suppress(KeyboardInterrupt):
        host.run()
    if host.desk.bench.needs_a_spare:
        print(_farewell(host.desk.bench))


def _farewell(bench: Bench) -> str:
    if bench.has_its_address and bench.content and not bench.is_at_risk:
        return "The browser keeps the unsaved work, and offers it when you run this command again."
    return "The work is not saved. If its page is still open, press Download there."


def desk_for(path: Path | None) -> Desk:
    with heard() as notices:
        bench = Bench.on_file(Keeper(path), str(path)) if path else Bench(opening.empty())
    return Desk(bench, notices)


class Host:
    def __init__(self, desk: Desk) -> None:
        self.desk, self.token = desk, secrets.token_urlsafe(24)
        usual = _PORTS[int(desk.bench.key, 16) % len(_PORTS)]
        self._socket = _listening(usual)
        self.port = int(self._socket.getsockname()[1])
        desk.bench.has_its_address = self.port == usual
        self.address = f"http://{_LOOPBACK}:{self.port}/?token={self.token}"
        routes = [Route("/", self._page), Route("/ask", self._ask, methods=["POST"])]
        app = Starlette(
            routes=routes, middleware=[Middleware(_Guard, port=self.port, token=self.token)]
        )
        self.server = uvicorn.Server(
            uvicorn.Config(
                app,
                log_config=None,
                access_log=False,
                lifespan="off",
                ws="none",
                proxy_headers=False,
                timeout_graceful_shutdown=1,
            )
        )

    def run(self) -> None:
        with self._socket:
            self.server.run([self._socket])

    async def _page(self, _: Request) -> Response:
        script = assets.script() + "\nmountOnServer(document.body.firstElementChild);"
        digest = b64encode(sha256(script.encode()).digest()).decode()
        policy = (
            f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
            "img-src data:; connect-src 'self'; frame-ancestors 'none'; base-uri 'none'"
        )
        return HTMLResponse(
            assets.page(script), headers=_HEADERS | {"Content-Security-Policy": policy}
        )

    async def _ask(self, request: Request) -> Response:
        body = bytearray()
        try:
            async for chunk in request.stream():
                body += chunk
                if len(body) > MAX_REQUEST:
                    return PlainTextResponse(f"A request may have {MAX_REQUEST:,} bytes.", 413)
            message = json.loads(body)
        except (ValueError, RecursionError, ClientDisconnect):
            return PlainTextResponse("A request must be JSON.", 400)
        # On the loop's own thread, so that requests are answered one at a time.
        answer = json.dumps(self.desk.answer(message), allow_nan=False, separators=(",", ":"))
        return Response(answer, headers=_HEADERS, media_type="application/json")


class _Guard:
    """Other sites' pages can send requests to this computer, even under a name of their own."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = {f"{name}:{port}" for name in (_LOOPBACK, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(Headers(scope=scope), QueryParams(scope["query_string"]))
        await (PlainTextResponse(refusal, 403) if refusal else self._app)(scope, receive, send)

    def _refusal(self, headers: Headers, query: QueryParams) -> str:
        if (host := headers.get("host")) not in self._hosts:
            return "The workbench answers only at its own address."
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return "The workbench answers only its own page."
        if not secrets.compare_digest(query.get("token", "").encode(errors="replace"), self._token):
            return 'The token is wrong. Open the whole address that "assur edit" has printed.'
        return ""


def _listening(wish: int) -> socket.socket:
    """A browser keeps unsaved work by port, so each file gets the same one while that is free."""
    # With the protocol named, asyncio sends small answers at once.
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    reuse = socket.SO_REUSEADDR if os.name == "posix" else socket.SO_EXCLUSIVEADDRUSE  # type: ignore[attr-defined]
    listener.setsockopt(socket.SOL_SOCKET, reuse, 1)
    try:
        listener.bind((_LOOPBACK, wish))
    except OSError:
        listener.bind((_LOOPBACK, 0))
    listener.listen()
    return listener
