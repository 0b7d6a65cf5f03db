import ssl
import time
from dataclasses import replace
from itertools import repeat
from pathlib import Path

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from tests.line_server import LineServer
from tests.notify.samples import alert, letters, news
from tests.smtp_server import SmtpServer
from tracker.notify.transport.dispatch import DeliveryError, check_mail_server, send
from tracker.settings import Settings

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data is deprecated")

BUYER, STORES = "buyer@example.com", "stores@example.com"
AUTHORITY = trustme.CA()


def letter_to(*recipients):
    return letters(news(alert()), to=recipients)[0]


def through(server, **mail):
    defaults = {"host": server.host, "port": server.port, "security": "none", "to": BUYER}
    return Settings(mail=defaults | mail)


def certificate_for(host):
    AUTHORITY.cert_pem.write_to_path("ca.pem")
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    AUTHORITY.issue_cert(host).configure_cert(context)
    return context


def secure_server(security, certified_host=SmtpServer.host, **options):
    option = {"starttls": "tls_context", "tls": "ssl_context"}[security]
    return SmtpServer(**{option: certificate_for(certified_host)}, **options)


def accepting(password):
    def authenticator(server, session, envelope, mechanism, login):
        if (login.login, login.password) == (b"tracker", password.encode()):
            return AuthResult(success=True)
        return AuthResult(
            success=False, handled=False, message=f"535 Not {login.password.decode()}"
        )

    return authenticator


@pytest.fixture
def server():
    with SmtpServer() as running:
        yield running


def test_a_mail_arrives_byte_for_byte_once_the_server_is_back(server):
    letter = letter_to(f"Buying, Köln <{BUYER}>")
    server.stop()
    with pytest.raises(DeliveryError, match=r"Check mail\.host and mail\.port"):
        send(letter, through(server))
    server.start()
    assert send(letter, through(server)) == {}
    assert [(each.rcpt_tos, each.content) for each in server.envelopes] == [([BUYER], letter.body)]
    assert server.messages[0]["To"].addresses[0].display_name == "Buying, Köln"


def test_a_refused_recipient_does_not_hold_up_the_others(server):
    letter = letter_to(f"Stores <{STORES}>", BUYER)
    server.refuse = {STORES}
    refused = send(letter, through(server))
    assert list(refused) == [f"Stores <{STORES}>"]
    assert "550 No such user" in str(refused[f"Stores <{STORES}>"])

    retry = replace(letter, recipients=tuple(refused))
    assert send(retry, through(server)) == refused
    server.refuse = set()
    assert send(retry, through(server)) == {}
    assert [each.rcpt_tos for each in server.envelopes] == [[BUYER], [STORES]]
    assert {message["Message-ID"] for message in server.messages} == {letter.message_id}


def test_when_the_server_gives_up_part_way_nobody_counts_as_served():
    class Overloaded(SmtpServer):
        async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
            return "421 Try later" if address == STORES else "250 OK"

    recipients = (BUYER, STORES, "third@example.com")
    with Overloaded() as server:
        assert tuple(send(letter_to(*recipients), through(server))) == recipients


def test_a_broken_goodbye_is_no_failure():
    class Abrupt(SmtpServer):
        async def handle_QUIT(self, server, session, envelope):  # noqa: N802
            server.transport.abort()
            return "221 Bye"

    with Abrupt() as server:
        assert send(letter_to(BUYER), through(server)) == {}
        assert len(server.messages) == 1


def test_a_refused_sender_points_at_the_settings():
    closed = secure_server("starttls", auth_required=True)
    with closed as server, pytest.raises(DeliveryError, match=r"530.*Check mail\.from"):
        send(letter_to(BUYER), through(server, security="starttls", ca_file="ca.pem"))


def test_a_refused_mail_quotes_the_server():
    class Suspicious(SmtpServer):
        async def handle_DATA(self, server, session, envelope):  # noqa: N802
            return "554 Looks like spam"

    with Suspicious() as server, pytest.raises(DeliveryError, match="554 Looks like spam"):
        send(letter_to(BUYER), through(server))


def test_a_hanging_server_times_out(server):
    server.hang = True
    with pytest.raises(DeliveryError, match=r"did not answer within 0\.2 s"):
        send(letter_to(BUYER), through(server, timeout_seconds=0.2))


def test_a_letter_from_before_mail_was_set_up_takes_todays_addresses(server):
    letter = letter_to()
    assert send(letter, through(server, sender="stock@example.com")) == {}
    (message,) = server.messages
    assert (message.get_all("From"), message.get_all("To")) == (["stock@example.com"], [BUYER])
    assert message["Message-ID"] == letter.message_id
    assert "OAT-1L" in message.get_body(["plain"]).get_content()
    with pytest.raises(DeliveryError, match="waiting for a recipient"):
        send(letter, through(server, to=[], routes=[{"to": STORES}]))


@pytest.mark.parametrize("smtputf8", [True, False])
def test_international_addresses_go_where_the_server_takes_them(smtputf8):
    letter = letter_to("büro@example.com", "shop@bücher.example")
    assert letter.body.isascii()
    with SmtpServer(enable_SMTPUTF8=smtputf8) as server:
        refused = send(letter, through(server))
    assert [*refused, *server.envelopes[0].rcpt_tos] == [
        "büro@example.com",
        "shop@xn--bcher-kva.example",
    ]
    assert bool(refused) != smtputf8


@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_a_certificate_has_to_come_from_a_known_authority(security):
    with secure_server(security) as server:
        with pytest.raises(DeliveryError, match=r"not trusted.*mail\.ca_file"):
            send(letter_to(BUYER), through(server, security=security))
        assert not server.messages
        assert send(letter_to(BUYER), through(server, security=security, ca_file="ca.pem")) == {}
        assert len(server.messages) == 1


@pytest.mark.parametrize(
    ("ca_file", "problem"), [("ca.pem", "not trusted.*mismatch"), ("none.pem", "cannot be read")]
)
def test_another_hosts_certificate_or_a_missing_authority_is_refused(ca_file, problem):
    with (
        secure_server("starttls", "other.example") as server,
        pytest.raises(DeliveryError, match=problem),
    ):
        check_mail_server(through(server, security="starttls", ca_file=ca_file))


@pytest.mark.parametrize(
    ("security", "problem"),
    [("starttls", "does not offer STARTTLS"), ("tls", "No secure connection")],
)
def test_there_is_no_falling_back_to_plain(server, security, problem):
    with pytest.raises(DeliveryError, match=problem):
        send(letter_to(BUYER), through(server, security=security))
    assert not server.messages


@pytest.mark.parametrize("password", ["plain-secret", "pässwörd£"])
@pytest.mark.parametrize("withheld", ["PLAIN", "LOGIN"])
def test_login(password, withheld):
    options = {"authenticator": accepting(password), "auth_exclude_mechanism": [withheld]}
    with secure_server("starttls", auth_required=True, **options) as server:
        mail = {"security": "starttls", "ca_file": "ca.pem", "username": "tracker"}
        check_mail_server(through(server, password=password, **mail))
        assert not server.messages
        assert send(letter_to(BUYER), through(server, password=password, **mail)) == {}

        with pytest.raises(DeliveryError, match=r'refused the login: "535 Not \*\*\*"'):
            check_mail_server(through(server, password=f"old-{password}", **mail))


@pytest.mark.parametrize("security", ["none", "tls"])
def test_a_server_that_is_slow_to_confirm_a_mail_is_waited_for(security):
    with SmtpServer() if security == "none" else secure_server(security) as server:
        server.seconds_to_confirm = 1
        trusted = {"ca_file": "ca.pem"} if security == "tls" else {}
        settings = through(server, security=security, timeout_seconds=0.5, **trusted)
        assert (send(letter_to(BUYER), settings), len(server.messages)) == ({}, 1)


@pytest.mark.parametrize(
    ("reply", "advice"),
    [
        ("550 5.7.30 Basic authentication is not supported", r"\[mail.oauth].*tracker sign-in"),
        ("535 5.7.139 SmtpClientAuthentication is disabled for the Tenant", "Authenticated SMTP"),
    ],
)
def test_microsoft_refusing_passwords_gets_advice_that_can_work(reply, advice):
    def refuse(*_):
        return AuthResult(success=False, handled=False, message=reply)

    login = {"security": "starttls", "ca_file": "ca.pem", "username": "tracker", "password": "pw"}
    with (
        secure_server("starttls", authenticator=refuse) as server,
        pytest.raises(DeliveryError, match=advice) as refusal,
    ):
        check_mail_server(through(server, **login))
    assert "app password" not in str(refusal.value)


def test_a_login_that_is_not_offered_is_explained(server):
    with pytest.raises(DeliveryError, match="offers no login"):
        check_mail_server(through(server, username="tracker", password="secret"))


def test_without_a_host_each_letter_is_one_file_however_often_it_is_sent():
    first, second = letter_to(), letter_to(BUYER)
    for letter in (first, second, first):
        assert send(letter, Settings(folder="site")) == {}
    saved = list(Path("site/outbox").iterdir())
    assert [path.suffix for path in saved] == [".eml", ".eml"]
    assert {path.read_bytes() for path in saved} == {first.body, second.body}


def test_an_outbox_that_cannot_be_written_is_explained():
    Path("outbox").touch()
    with pytest.raises(DeliveryError, match=r"change mail\.outbox"):
        send(letter_to(), Settings())


@pytest.mark.parametrize(
    ("pause", "seconds", "problem"), [(0, 20, "reply without end"), (0.05, 0.2, "within 0.2 s")]
)
def test_a_reply_that_never_ends_is_cut_off(pause, seconds, problem):
    lines = (time.sleep(pause) or b"220-%s\r\n" % (b"x" * 1000) for _ in repeat(None))
    with LineServer(lambda _: lines) as server, pytest.raises(DeliveryError, match=problem):
        check_mail_server(through(server, timeout_seconds=seconds))
