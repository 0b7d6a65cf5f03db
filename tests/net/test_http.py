import gzip
import ssl
import time
import tracemalloc
from itertools import chain, repeat
from pathlib import Path

import pytest
import trustme

from tests.web_server import Reply, WebServer
from tracker import InputError, TrackerError
from tracker.net.http import Answer, Client


def ask(url, pauses=None, headers=None, **limits):
    pause = (pauses if pauses is not None else []).append
    with Client(**{"seconds": 20, "pause": pause, **limits}) as client:
        return client.ask("GET", url, headers=headers, roams=True)


def in_turn(*replies):
    waiting = iter(replies)
    return WebServer(lambda _: next(waiting))


def test_a_busy_server_is_waited_for_and_half_an_answer_is_none():
    times = {
        "Date": "Tue, 01 Dec 2026 06:00:00 GMT",
        "Retry-After": "Tue, 01 Dec 2026 06:00:09 GMT",
    }
    busy = Reply(status=429, headers={"Retry-After": "7"}), Reply(status=503, headers=times)
    pauses = []
    with in_turn(*busy, Reply(b"whole", cut=True), Reply(b"whole")) as web:
        assert (ask(web.url, pauses).body, pauses[:2]) == (b"whole", [7, 9])


@pytest.mark.parametrize(("wait", "requests"), [("1", 5), ("3600", 1)])
def test_it_does_not_try_for_ever(wait, requests):
    with WebServer(lambda _: Reply(status=503, headers={"Retry-After": wait})) as web:
        with pytest.raises(TrackerError, match="status 503"):
            ask(web.url)
        assert len(web.requests) == requests


def test_the_size_that_counts_is_the_unpacked_one():
    packed = Reply(gzip.compress(bytes(10**6 + 1)), headers={"Content-Encoding": "gzip"})
    with in_turn(packed) as web, pytest.raises(InputError, match="more than 1 MB"):
        ask(web.url, most_mb=1)


def test_a_trickle_is_cut_off():
    def trickle():
        for _ in range(100):
            time.sleep(0.05)
            yield b"x"

    with in_turn(Reply(trickle())) as web, pytest.raises(TrackerError, match=r"within 0\.3 s"):
        ask(web.url, seconds=0.3)


def test_the_login_follows_a_redirect_on_its_own_host_but_not_in_a_circle():
    moved = Reply(status=302, headers={"Location": "/new"})
    with in_turn(moved, Reply(), *[moved] * 10) as web:
        ask(web.url, headers={"Authorization": "key"})
        assert (web.requests[1].path, web.requests[1].headers["Authorization"]) == ("/new", "key")
        with pytest.raises(InputError, match="circle"):
            ask(web.url)


def test_https_needs_a_known_authority_and_is_not_left():
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.cert_pem.write_to_path("ca.pem")
    authority.issue_cert("127.0.0.1").configure_cert(context)
    with in_turn() as plain:
        moved = Reply(status=302, headers={"Location": plain.url})
        with WebServer(lambda _: moved, context) as web:
            with pytest.raises(TrackerError, match=r"not trusted.*ca_file"):
                ask(web.url)
            with pytest.raises(InputError, match="without https"):
                ask(web.url, ca_file=Path("ca.pem"))


@pytest.mark.parametrize("token", ["s3cret\n", "s3cret€"])
def test_a_login_with_a_stray_character_is_not_repeated(token):
    with in_turn() as web, pytest.raises(InputError, match="stray character") as refusal:
        ask(web.url, headers={"Authorization": token})
    assert "s3cret" not in str(refusal.value)


def test_a_cookie_goes_back_to_its_own_host_within_one_fetch():
    def share(request):
        if request.path == "/link":
            return Reply(status=302, headers={"Location": "/on", "Set-Cookie": "guest=1; Path=/"})
        if request.path == "/on":
            return Reply(status=302, headers={"Location": other.url, "Set-Cookie": "guest=2"})
        return Reply(status=200 if request.headers["Cookie"] else 403)

    def send_back(_):
        return Reply(status=302, headers={"Location": f"{web.url}/file", "Set-Cookie": "other=1"})

    with WebServer(share) as web, WebServer(send_back) as other, Client(20) as client:
        assert client.ask("GET", f"{web.url}/link", roams=True).status == 200
        assert client.ask("GET", f"{web.url}/file").status == 403
    assert [each.headers["Cookie"] for each in web.requests] == [None, "guest=1", "guest=2", None]
    assert other.requests[0].headers["Cookie"] is None


PACKED = gzip.compress(b"item,sold\nMUG,5\n")


def gzipped(body, encoding="gzip"):
    return Reply(body, headers={"Content-Encoding": encoding})


@pytest.mark.parametrize("start", [b"", PACKED], ids=["plain", "after the packed part"])
def test_an_answer_without_end_is_cut_off_at_the_limit(start):
    endless = gzipped(chain([start], repeat(bytes(10**5))), "gzip" if start else "identity")
    with in_turn(endless) as web, pytest.raises(InputError, match="more than 1 MB"):
        ask(web.url, most_mb=1)


def test_what_is_packed_twice_is_not_unpacked_past_the_limit():
    bomb = gzipped(gzip.compress(PACKED + bytes(30 * 10**6), 1), "gzip, gzip")
    tracemalloc.start()
    try:
        with in_turn(bomb) as web, pytest.raises(InputError, match="more than 1 MB"):
            ask(web.url, most_mb=1)
        assert tracemalloc.get_traced_memory()[1] < 15 * 10**6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("damaged", [PACKED[:-12], PACKED * 2, b"MUG"])
def test_part_of_what_was_packed_is_not_taken_for_the_whole(damaged):
    with in_turn(gzipped(damaged), gzipped(PACKED + b"\n")) as web:
        assert (ask(web.url).body, len(web.requests)) == (b"item,sold\nMUG,5\n", 2)


@pytest.mark.parametrize(
    "body", [b"[" * 10**5 + b"]" * 10**5, b"[" + b"[]," * 10**6 + b"[]]", b"9" * 10**6]
)
def test_json_that_is_too_deep_or_too_large_is_none(body):
    assert Answer(200, {}, body).json() is None


@pytest.mark.parametrize("header", ["Location", "Set-Cookie", "Retry-After", "Date"])
@pytest.mark.parametrize(
    "value",
    ["//[", "https://", "nan", "1 Jan 9999999999999 0:0", "a=; " * 9999],
    ids=lambda text: text[:9],
)
def test_a_senseless_header_ends_in_a_message(header, value):
    reply = Reply(status=302 if header == "Location" else 503, headers={header: value})
    client = Client(20, tries=1)
    with WebServer(lambda _: reply) as web, client, pytest.raises(TrackerError) as refusal:
        client.ask("GET", web.url)
    assert ("redirects" if header == "Location" else "is busy") in str(refusal.value)


def test_a_proxy_that_cannot_be_used_is_explained(monkeypatch):
    monkeypatch.setenv("ALL_PROXY", "gopher://me:s3cret@127.0.0.1")
    monkeypatch.setenv("no_proxy", "")
    with pytest.raises(InputError, match="ALL_PROXY") as refusal:
        Client(20)
    assert "s3cret" not in str(refusal.value)
