"""Listening, and stopping."""

import logging
import signal
import socket
import sys
from functools import partial
from ipaddress import ip_address

import uvicorn
from fastapi import FastAPI

from jaxparse.apps.serve.connection import LimitedConnection
from jaxparse.apps.serve.limits import TOKEN_VARIABLE, Limits
from jaxparse.errors import InputError

# After a signal to stop, the requests in hand have this long.
_GRACE_SECONDS = 30

_log = logging.getLogger(__name__)


def bind(host: str, port: int) -> socket.socket:
    """A socket that does not listen yet, so that callers are refused until the model is ready."""
    listener = None
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, kind, protocol, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        listener = socket.socket(family, kind, protocol)
        # On Windows this would let a second server take a port that is in use.
        if sys.platform != "win32":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except (OSError, UnicodeError) as error:
        if listener:
            listener.close()
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot listen on {host!r}, port {port}: {reason}; see --host and --port") from None
    return listener


def warn_if_open(address: str, token: str | None) -> None:
    if not token and not ip_address(address).is_loopback:
        _log.warning(
            "anyone who can reach %s can use this server; set %s to a secret", address, TOKEN_VARIABLE
        )


def make_server(app: FastAPI, limits: Limits) -> uvicorn.Server:
    # An address can hold a text, so requests are not logged.
    config = uvicorn.Config(
        app,
        http=partial(LimitedConnection, limits),  # type: ignore[arg-type]
        access_log=False,
        log_level="warning",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=_GRACE_SECONDS,
    )
    return uvicorn.Server(config)


def serve(app: FastAPI, listener: socket.socket, limits: Limits | None = None) -> None:
    """Returns after SIGTERM, once the requests in hand are answered."""
    server = make_server(app, limits or Limits())
    # uvicorn sends the signal again when it has stopped, which by default would end the process as a failure.
    signal.signal(signal.SIGTERM, lambda *_: setattr(server, "should_exit", True))
    listener.listen(server.config.backlog)
    host, port = listener.getsockname()[:2]
    _log.info("Listening on http://%s:%d/", f"[{host}]" if ":" in host else host, port)
    server.run([listener])
