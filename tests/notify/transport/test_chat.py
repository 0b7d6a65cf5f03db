import json
import logging
import sys
import traceback
from threading import Event

import pytest

from tests.notify.samples import NOW, alert, many, news
from tests.web_server import Reply, WebServer
from tracker.notify.digest.compose import compose
from tracker.notify.transport import chat
from tracker.notify.transport.dispatch import DeliveryError, check_chat, send
from tracker.settings import Settings

TOKEN = "s3cret" + "-token"


@pytest.fixture
def settings(web_server):
    return Settings(chat={"urls": f"json://{web_server.address}/{TOKEN}"})


def note(news, settings):
    (letter,) = (
        each for each in compose(news, settings.mail, settings.chat, NOW) if each.channel == "chat"
    )
    return letter


def test_the_top_of_the_digest_is_posted(web_server, settings):
    letter = note(news(*many(12), public_url="https://example.com"), settings)
    assert TOKEN not in repr(letter)
    assert send(letter, settings) == {}
    (request,) = web_server.requests
    posted = json.loads(request.body)
    assert posted["title"] == "12 items moving faster"
    lines = posted["message"].splitlines()
    assert lines[0] == "• drift_up-011 has been moving faster than usual since 9 Nov."
    assert lines[5:] == ["And 7 more.", "https://example.com/"]


def test_a_reminder_is_not_mistaken_for_news(settings):
    letter = note(news(alert(), reminders=[alert("stockout", "EGG")]), settings)
    assert letter.body.decode().splitlines()[1].startswith("• Still open: EGG")


def test_a_name_can_neither_mention_nor_format(settings):
    letter = note(news(alert(name="@everyone <!here> [a](b) *c* _d_ `e`\nf")), settings)
    assert not set(letter.subject + letter.body.decode()) & set("@<>[]*_`\n")


def test_each_url_gets_its_own_letter_and_a_removed_one_counts_as_done(web_server):
    urls = [f"json://{web_server.address}/{path}" for path in ("old", "kept")]
    before, after = Settings(chat={"urls": urls}), Settings(chat={"urls": urls[1:]})
    _, *notes = compose(news(alert()), before.mail, before.chat, NOW)
    assert [send(letter, after) for letter in notes] == [{}, {}]
    assert [request.path for request in web_server.requests] == ["/kept"]


def test_a_refusal_gives_away_no_token(web_server, settings, caplog, capsys):
    caplog.set_level(logging.DEBUG)
    web_server.status = 403
    with pytest.raises(DeliveryError, match=r"Chat URL 1 \(JSON\) did not take") as failure:
        send(note(news(alert()), settings), settings)
    said = [*traceback.format_exception(failure.value), caplog.text, *capsys.readouterr()]
    assert TOKEN not in "".join(said)


def test_the_check_points_at_the_wrong_url_without_calling_any(web_server, caplog):
    caplog.set_level(logging.DEBUG)
    urls = [f"json://{web_server.address}/", f"nonsense://{TOKEN}"]
    with pytest.raises(DeliveryError, match="Chat URL 2 is not one") as failure:
        check_chat(Settings(chat={"urls": urls}))
    assert TOKEN not in str(failure.value) + caplog.text
    assert not web_server.requests


def test_without_apprise_the_message_names_the_extra(settings, monkeypatch):
    monkeypatch.setitem(sys.modules, "apprise", None)
    check_chat(Settings())
    with pytest.raises(DeliveryError, match=r"demand-tracker\[chat\]"):
        check_chat(settings)


def test_a_service_that_does_not_finish_its_answer_holds_up_no_mail(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(chat, "_TIMEOUT_SECONDS", 0.2)
    over = Event()
    trickle = (b"x" for _ in iter(lambda: over.wait(0.05), True))
    with WebServer(lambda _: Reply(trickle)) as web:
        settings = Settings(chat={"urls": web.url.replace("http", "json")})
        with pytest.raises(DeliveryError, match="did not take"):
            send(note(news(alert()), settings), settings)
        over.set()
