"""Serves the page on this computer only, until Ctrl-C."""

import os
import secrets
import socket
import sys
import threading
import webbrowser
from contextlib import closing

import uvicorn

from islands.serve.forming import wait_for_kernels
from islands.serve.guards import Guard
from islands.serve.opening import open_desk
from islands.serve.routes import page_app
from problems.errors import InputError

HOST = "127.0.0.1"
_KEEP_OPEN = "The page is at this address. Keep this window open while you use it; Ctrl-C ends it."


def serve_page(source: str | None, port: int | None, open_browser: bool) -> None:
    """Open a table, a problem file or a run folder, print the page's address, and serve it."""
    with closing(listening(port)) as listener, closing(open_desk(source)) as desk:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        address = f"http://{HOST}:{port}/?token={token}"
        server = page_server(Guard(page_app(desk), token, port))
        print(address, flush=True)
        print(_KEEP_OPEN, file=sys.stderr, flush=True)
        threading.Thread(target=wait_for_kernels, daemon=True).start()
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.run([listener])


def page_server(app: Guard) -> uvicorn.Server:
    """A server that logs no requests, since their addresses hold the token."""
    return uvicorn.Server(
        uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=2,
        )
    )


def listening(port: int | None) -> socket.socket:
    """A socket on the loopback address, at this port or any that is free."""
    if not 0 <= (port or 0) <= 65535:
        raise InputError(f"--port must be from 1 to 65535, not {port}.")
    try:
        listener = socket.create_server((HOST, port or 0))
    except OSError as error:
        why = os.strerror(error.errno or 0).lower()
        raise InputError(f"Cannot use port {port}: {why}. Leave --port out for any.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Else each reply waits 40 ms.
    return listener
