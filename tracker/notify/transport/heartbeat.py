"""Tells a monitoring service that reviews still run, so that it notices when they stop."""

from tracker.net import http
from tracker.notify.transport.failure import DeliveryError

TIMEOUT_SECONDS = 10


def beat(url: str) -> None:
    """Calls the URL, once. Knowing it is enough to fake a beat, so no error repeats it."""
    try:
        address, *login = http.split_login(url)
        headers = {"Authorization": http.basic(*login)} if any(login) else {}
        with http.Client(TIMEOUT_SECONDS, tries=1) as client:
            status = client.ask("GET", address, headers=headers, roams=True).status
        if 200 <= status < 300:
            return
        problem = f"answered with status {status}"
    except http.FetchError as failure:
        problem = failure.problem
    raise DeliveryError(f"The heartbeat URL {problem}. Check schedule.heartbeat_url.")
