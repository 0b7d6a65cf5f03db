"""Runs the application in a thread, beside the daemon's jobs."""

import asyncio
import errno
import logging
import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from tracker.api import Tracker
from tracker.errors import InputError, TrackerError
from tracker.settings.schema import Web
from tracker.web.app import create_app
from tracker.web.security.hosts import is_loopback

_GRACE_SECONDS = 2


def _is_a_fault(record: logging.LogRecord) -> bool:
    """A request that a stop has cut short is none, and Uvicorn has said so in a line already."""
    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))


@contextmanager
def serving(tracker: Tracker) -> Iterator[str]:
    """Yields the dashboard's address. On exit it stops, and closes the tracker."""
    web = tracker.settings.web
    logging.getLogger("uvicorn.error").addFilter(_is_a_fault)
    with tracker, _listen(web) as listener:
        config = uvicorn.Config(
            create_app(tracker),
            log_config=None,
            log_level="error",
            access_log=False,  # a token that a client wrongly puts in a URL must not be logged
            server_header=False,
            ws="none",
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        server, address = uvicorn.Server(config), _address(web.host, listener.getsockname()[1])
        # Off the main thread, Uvicorn leaves the signals alone.
        thread = threading.Thread(target=server.run, args=([listener],), name="web", daemon=True)
        thread.start()
        try:
            yield address
        finally:
            server.should_exit = True
            thread.join(_GRACE_SECONDS + 1)


def _listen(web: Web) -> socket.socket:
    if not is_loopback(web.host) and not web.token.get_secret_value():
        raise InputError(
            f'web.host = "{web.host}" opens the dashboard to other machines, so it needs a token.'
            " Set web.token, or TRACKER_WEB__TOKEN, to a long random text."
        )
    family = socket.AF_INET6 if ":" in web.host else socket.AF_INET
    try:
        listener = socket.create_server((web.host, web.port), family=family)
    except OSError as error:  # the settings may be right, and the port free or the network up soon
        if error.errno == errno.EADDRINUSE:
            raise TrackerError(
                f"Port {web.port} on {web.host} is already in use. Stop the program that has it,"
                " or set web.port to another."
            ) from None
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        raise TrackerError(
            f"Cannot listen on {web.host}, port {web.port}: {reason}. Check web.host and web.port."
        ) from None
    # asyncio sets this only on its own sockets. Without it, answers wait 40 ms for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _address(host: str, port: int) -> str:
    host = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
