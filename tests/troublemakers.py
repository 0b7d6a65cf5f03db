"""Readers that do the worst that a library could. A reading process imports them from here."""

import os
import re
import signal
import time

from tracker.core.advice import Flag, Offer
from tracker.errors import UnclearError


def own_id(context):
    print("what a library may print")
    return os.getpid()


def runs_on(context):
    re.match(r"(a+)+$", "a" * 64 + "!")


def crashes(context):
    os.kill(os.getpid(), signal.SIGKILL)


def fills_memory(context):
    held = b"x" * 400_000_000
    time.sleep(60)
    return len(held)


def trips(context):
    raise ValueError("secret")


def asks(context):
    codes = context.known.codes(code for code in ["501"])
    raise UnclearError(f"Is it {codes['501']}?", [Offer((Flag("kind", "sales"),), "sales")])
