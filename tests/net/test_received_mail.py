from email.message import EmailMessage
from random import Random

import pytest

from tracker import InputError
from tracker.net import received_mail


def with_report(name="sales.csv"):
    mail = EmailMessage()
    mail.set_content("Your report.")
    mail.add_attachment(b"item,sold\nMUG,5\n", "text", "csv", filename=name)
    mail.set_boundary("part")
    return mail


def multipart(*parts):
    start = b"Content-Type: multipart/mixed; boundary=b\n\n"
    return start + b"".join(b"--b\n%s\n" % part for part in parts)


def test_a_forwarded_report_is_found_and_its_name_is_no_path():
    forwarded = EmailMessage()
    forwarded.add_attachment(with_report("..\\März/Verkäufe.csv"))
    [upload] = received_mail.attachments(forwarded.as_bytes())
    assert (upload.name, upload.content) == ("Verkäufe.csv", b"item,sold\nMUG,5\n")


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (b"Content-Type: message/rfc822\n\n" * 5000, "more than 20 levels"),
        (multipart(*[b""] * 10**5), "more than 500 parts"),
        (b"Content-Type: message/delivery-status\n\n" + b"a: b\n\n" * 10**4, "more than 500 parts"),
        (b"a: b\n" * 10**5, "more than 20,000 lines of headers"),
        (b"Content-Type: text/csv" + b";" * 10**6, "more than 4,000 characters in one header"),
        (multipart(*[b"Content-Disposition: " + b"a" * 3000] * 99), "more than 100,000 characters"),
        (b"\r" * 2 * 10**6, "more than 1,100,000 lines"),
        (b"Content-Type: text/csv; name=" + b"(" * 3000, "damaged"),
    ],
)
def test_a_mail_past_the_limits_is_refused(content, problem):
    with pytest.raises(InputError, match=f"{problem}.*by hand"):
        received_mail.attachments(content)


@pytest.mark.parametrize("filler", [b"(", b"a:", b"<", b'"', b"\xff"])
def test_no_from_header_gets_past_as_an_address_or_raises(filler):
    assert received_mail.sender(b"From: " + filler * 5000) == ""


def test_a_mangled_mail_gives_attachments_or_a_refusal():
    dice, whole, outcomes = Random(0), with_report("Verkäufe.csv").as_bytes(), set()
    scraps = [b"\n", b"\r", b"\0", b"\xff", b'"', b"(", b";", b"*", b"'", b"=?x?b?", b"--part\n"]
    for _ in range(300):
        mangled = bytearray(whole)
        for _ in range(dice.randint(1, 6)):
            place = dice.randrange(len(mangled))
            mangled[place : place + dice.randint(0, 9)] = dice.choice(scraps)
        try:
            uploads = received_mail.attachments(bytes(mangled))
        except InputError:
            continue
        assert all(upload.name.encode() and "\n" not in upload.name for upload in uploads)
        outcomes.add(len(uploads))
    assert outcomes >= {0, 1}
