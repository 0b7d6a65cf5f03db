import socket
import time
from itertools import repeat

import pytest

from tests.web_server import Reply, WebServer, basic
from tracker.notify.transport import heartbeat
from tracker.notify.transport.dispatch import DeliveryError


def test_a_beat_is_one_request(web_server):
    heartbeat.beat(f"http://{web_server.address}/ping/é?status=up%20now")
    assert [request.path for request in web_server.requests] == ["/ping/%C3%A9?status=up%20now"]


def test_a_login_in_the_url_is_used(web_server):
    heartbeat.beat(f"http://Aladdin:open%20sesame@{web_server.address}/")
    # The example in RFC 7617.
    assert web_server.requests[0].headers["Authorization"] == "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ=="


@pytest.mark.parametrize(
    ("url", "problem"),
    [
        ("http://{}/s3cret", "answered with status 404"),
        ("https://{}/s3cret", "could not be reached"),
        ("http://{}s3cret/", "is not a valid web address"),
    ],
)
def test_a_failure_never_repeats_the_url(web_server, url, problem):
    web_server.status = 404
    with pytest.raises(DeliveryError, match=problem) as failure:
        heartbeat.beat(url.format(web_server.address))
    assert "s3cret" not in str(failure.value)
    assert failure.value.__context__ is None


def test_a_silent_monitor_does_not_hold_up_the_daemon(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(heartbeat, "TIMEOUT_SECONDS", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"http://127.0.0.1:{silent.getsockname()[1]}/"
        with pytest.raises(DeliveryError, match="no answer within"):
            heartbeat.beat(url)


def test_the_login_does_not_follow_a_redirect_to_another_host():
    with WebServer(lambda _: Reply()) as other:
        with WebServer(lambda _: Reply(status=302, headers={"Location": other.url})) as first:
            heartbeat.beat(first.url.replace("//", "//me:s3cret@"))
        sent = [web.requests[0].headers["Authorization"] for web in (first, other)]
    assert sent == [basic("me", "s3cret"), None]


def test_a_monitor_that_trickles_is_given_up_on(monkeypatch):
    monkeypatch.setattr(heartbeat, "TIMEOUT_SECONDS", 0.2)
    trickle = (time.sleep(0.05) or b"x" for _ in repeat(None))
    with WebServer(lambda _: Reply(trickle)) as web, pytest.raises(DeliveryError, match="within"):
        heartbeat.beat(web.url)
