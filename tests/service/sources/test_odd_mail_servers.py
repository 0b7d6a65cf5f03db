"""Against a mock, for what Dovecot would never do."""

import re
import time
from email.message import EmailMessage
from itertools import repeat
from pathlib import Path

import pytest

from tests.line_server import LineServer
from tests.shop import Shop
from tracker import TrackerError
from tracker.net import imap
from tracker.service.sources import documents
from tracker.store import sources


class Exchange(LineServer):
    """It finds a sender only by the whole address, and only guesses at a mail's size."""

    def __init__(self):
        super().__init__()
        self.mails, self.opened, self.looked_at = [], [], []
        self.arrived = '"29-Nov-2026 23:00:00 +0000"'
        self.instead = {}  # what it answers to a command with this word in it

    def receive(self, sender, day, padding=""):
        mail = EmailMessage()
        report = f"item,date,sold\nMUG,2026-11-{day},1\n{padding}"
        mail.add_attachment(report.encode(), "text", "csv", filename="sales.csv")
        self.mails.append((f"From: {sender}\r\n".encode(), mail.as_bytes()))

    def answer(self, line):
        tag, _, command = line.decode().strip().partition(" ") if line else ("*", "", "HELLO")
        for word, chunks in self.instead.items():
            if word in command:
                yield from chunks
        if command == "CAPABILITY":
            yield b"* CAPABILITY IMAP4rev1\r\n"
        elif command.startswith("EXAMINE"):
            yield b"* OK [UIDVALIDITY 7] \r\n"
        elif command.startswith("UID SEARCH"):
            wanted = command.partition("FROM ")[2].strip('"')
            whole = f"From: {wanted}\r\n".encode()
            found = [str(n) for n, m in enumerate(self.mails, 1) if not wanted or m[0] == whole]
            yield f"* SEARCH {' '.join(found)}\r\n".encode()
        elif command.startswith("UID FETCH"):
            for uid in command.split()[2].split(","):
                yield self._fetched(int(uid), command)
        elif command == "LOGOUT":
            yield b"* BYE now\r\n"
        yield f"{tag} OK done\r\n".encode()

    def _fetched(self, uid, command):
        sender, rest = self.mails[uid - 1]
        section, most = re.search(r"PEEK(\[.*\])(?:<0\.(\d+)>)?", command).groups()
        (self.opened if section == "[]" else self.looked_at).append(uid)
        body = (sender + rest if section == "[]" else sender)[: most and int(most)]
        facts = f"UID {uid} INTERNALDATE {self.arrived} RFC822.SIZE 500"
        return (
            f"* {uid} FETCH ({facts} BODY{section}<0> {{{len(body)}}}\r\n".encode()
            + body
            + b")\r\n"
        )

    def shop(self, **source):
        login = {"host": self.host, "port": self.port, "username": "me", "password": "pw"}
        source = (
            {"type": "mailbox", "security": "none", "senders": "@till.example"} | login | source
        )
        return Shop("sqlite:///tracker.db", Path.cwd(), sources={"reports": source})


@pytest.fixture
def server():
    with Exchange() as running:
        yield running


def days(shop):
    return [fact.date.day for fact in shop.ledger()]


def test_a_domains_reports_are_found_and_other_mail_is_looked_at_once_and_not_opened(server):
    for day, sender in enumerate(["a@else.example", "b@till.example", "c@else.example"], 20):
        server.receive(sender, day)
    with server.shop() as shop:
        shop.pull("reports")
        shop.pull("reports")
        assert (days(shop), server.opened, server.looked_at) == ([21], [2], [1, 2, 3])


def test_it_carries_on_from_the_notes_of_the_first_release(server):
    senders = ("@till.example",)
    for day in (20, 21):
        server.receive("b@till.example", day)
    terms = documents.digest(7, (server.host, "me", "INBOX", senders, ()), (None, "", 100), {})
    with server.shop(senders=senders) as shop:
        with shop.site.database.writing() as connection:
            sources.keep(connection, "reports", "mailbox", {"terms": terms, "uid": 1})
        shop.pull("reports")
        assert days(shop) == [21]


def test_mail_that_cannot_be_taken_apart_holds_up_no_other(server):
    server.receive("(" * 5000, 20)
    server.receive("b@till.example" + " " * 20_000 + ", a@else.example", 21)
    server.mails.append((b"From: b@till.example\r\n", b"Content-Type: message/rfc822\n\n" * 5000))
    server.receive("b@till.example", 23)
    with server.shop() as shop:
        [refusal] = shop.pull_in_full("reports").refusals
        assert re.match("mail 3 of source reports .*: it has more than 20 levels", refusal)
        assert (days(shop), len(shop.alerts())) == ([23], 1)


def test_a_mail_without_a_date_of_arrival_is_taken(server):
    server.arrived = "NIL"
    server.receive("b@till.example", 20)
    with server.shop() as shop:
        shop.pull("reports")
        assert days(shop) == [20]


def test_a_mail_that_is_larger_than_was_said_is_not_imported_in_part(server):
    server.receive("b@till.example", 20, "MUG,2026-11-21,1\n" * 60_000)
    with server.shop(max_mb=1) as shop:
        [refusal] = shop.pull_in_full("reports").refusals
        assert ("over 1 MB" in refusal, days(shop)) == (True, [])


@pytest.mark.parametrize("step", ["CAPABILITY", "SEARCH", "PEEK[]"])
@pytest.mark.parametrize(
    "chunks",
    [repeat(b"x" * 10**5), repeat(b"* OK %s\r\n" % (b"x" * 10**5)), [b"* 1 X {%d}\r\n" % 10**12]],
    ids=["one line", "many lines", "announced"],
)
def test_an_answer_without_end_is_cut_off(server, step, chunks):
    server.receive("b@till.example", 20)
    server.instead = {step: chunks}
    with (
        server.shop(max_mb=1) as shop,
        pytest.raises(TrackerError, match="far more than was asked"),
    ):
        shop.pull("reports")


def test_a_trickle_is_cut_off(server):
    server.instead = {"HELLO": (time.sleep(0.05) or b"x" for _ in repeat(None))}
    with server.shop(timeout_seconds=1) as shop, pytest.raises(TrackerError, match="within 1 s"):
        shop.pull("reports")


def test_a_folder_of_very_many_mails_can_be_listed(server):
    server.mails = [(b"", b"")] * 200_000  # their numbers are longer than imaplib lets a line be
    with server.shop() as shop:
        settings = shop.settings
        with imap.opened(settings, "reports", settings.sources["reports"]) as folder:
            assert folder.after(199_998) == [199_999, 200_000]
