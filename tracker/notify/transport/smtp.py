"""Talks to the mail server, and explains its refusals."""

import smtplib
import socket
import ssl
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import cached_property

from tracker.errors import InputError, TrackerError
from tracker.net import certificates, login_advice
from tracker.net.guards import Allowance, OverlongError, masked
from tracker.notify.addresses import mailbox
from tracker.notify.text import one_line
from tracker.notify.transport import smtp_login
from tracker.notify.transport.failure import DeliveryError, Refusal
from tracker.settings.mail import Mail
from tracker.settings.schema import Settings

_SEND_THE_MAIL = 354
_TOO_LARGE = 552
_FINAL_DOT_SECONDS = 600  # RFC 5321, 4.5.3.2.6
_LONGEST_REPLY = 10**6
_PORT_ADVICE = 'Port 587 goes with security = "starttls", and port 465 with "tls".'


class _Smtp(smtplib.SMTP):
    """A connection on which no reply can go on for ever."""

    @cached_property
    def _allowance(self) -> Allowance:
        return Allowance(self.timeout, _LONGEST_REPLY)

    def getreply(self) -> tuple[int, bytes]:
        """A server that is slow to confirm a mail has it already: giving up would send a copy."""
        if self.sock:
            self._allowance.renew(self.sock.gettimeout() or self.timeout, _LONGEST_REPLY)
            self.file = self.file or self._allowance.reader(self.sock)
        code, reply = super().getreply()
        if self.sock:
            self.sock.settimeout(_FINAL_DOT_SECONDS if code == _SEND_THE_MAIL else self.timeout)
        return code, reply


class _SmtpOverTls(_Smtp, smtplib.SMTP_SSL):
    pass


def submit(body: bytes, recipients: Sequence[str], settings: Settings) -> dict[str, Refusal]:
    """Hands a mail over, and returns those who did not get it."""
    mail = settings.mail
    sender, boxes = mailbox(mail.sender), {to: mailbox(to) for to in recipients}
    refused: dict[str, Refusal] = {}
    with session(settings) as server:
        international = [box for box in (sender, *boxes.values()) if not box.isascii()]
        if international and not server.has_extn("smtputf8"):
            only_ascii = Refusal(f"{mail.host} takes only ASCII addresses.", lasting=True)
            refused = dict.fromkeys(international, only_ascii)
            if sender in refused:
                raise DeliveryError(f"{only_ascii} Change mail.from.", lasting=True, of_server=True)
        options = ["SMTPUTF8"] if international and not refused else []
        if to_try := list(dict.fromkeys(box for box in boxes.values() if box not in refused)):
            try:
                replies = server.sendmail(sender, to_try, body, options)
            except smtplib.SMTPRecipientsRefused as refusal:
                # Nobody got it. A server that hangs up part-way has not answered for everyone.
                *_, last = refusal.recipients.values()
                replies = {box: refusal.recipients.get(box, last) for box in to_try}
            for box, (code, reply) in replies.items():
                reason = f"{mail.host} refused the address: {_quoted(code, reply, mail)}"
                refused[box] = Refusal(reason, _is_lasting(code))
    return {to: refused[box] for to, box in boxes.items() if box in refused}


@contextmanager
def session(settings: Settings) -> Iterator[smtplib.SMTP]:
    """A connection, secured and logged in as the settings ask."""
    mail, is_open = settings.mail, False
    try:
        with closing(_connect(settings)) as server:
            if mail.security == "starttls":
                _start_tls(server, settings)
            server.ehlo_or_helo_if_needed()
            if mail.username:
                _log_in(server, settings)
            is_open = True
            yield server
            with suppress(OSError):  # the mail was accepted, however the server says goodbye
                server.quit()
    except (OSError, UnicodeError) as error:
        raise DeliveryError(
            _explain(error, mail),
            lasting=_is_lasting(getattr(error, "smtp_code", 0)),
            of_server=not is_open or _refuses_the_sender(error),
        ) from None
    except TrackerError as error:
        if is_open:
            raise
        lasting = isinstance(error, InputError)
        raise DeliveryError(str(error), lasting=lasting, of_server=True) from None


def _is_lasting(code: int) -> bool:
    return 500 <= code < 600


def _refuses_the_sender(error: Exception) -> bool:
    """A mail that is too large is refused at the same step, and the others may be smaller."""
    return isinstance(error, smtplib.SMTPSenderRefused) and error.smtp_code != _TOO_LARGE


def _connect(settings: Settings) -> smtplib.SMTP:
    mail = settings.mail
    if mail.security == "tls":
        context = _trust(settings)
        return _SmtpOverTls(mail.host, mail.port, timeout=mail.timeout_seconds, context=context)
    return _Smtp(mail.host, mail.port, timeout=mail.timeout_seconds)


def _start_tls(server: smtplib.SMTP, settings: Settings) -> None:
    try:
        server.starttls(context=_trust(settings))
    except smtplib.SMTPNotSupportedError:
        raise TrackerError(
            f"{settings.mail.host} does not offer STARTTLS, so nothing was sent. {_PORT_ADVICE} "
            'For a relay on a network that you trust, set mail.security = "none".'
        ) from None


def _trust(settings: Settings) -> ssl.SSLContext:
    ca_file = settings.mail.ca_file
    return certificates.trust(ca_file and settings.path(ca_file), "mail.ca_file")


def _log_in(server: smtplib.SMTP, settings: Settings) -> None:
    mail = settings.mail
    if not server.has_extn("auth"):
        advice = _PORT_ADVICE if mail.security == "none" else "Leave mail.username empty."
        raise TrackerError(f"{mail.host} offers no login on this connection. {advice}")
    if not mail.oauth:
        smtp_login.with_password(server, mail)
        return
    from tracker.net.oauth import Account

    account = Account(settings, mail, mail.oauth)
    token = account.access_token()
    try:
        smtp_login.with_token(server, mail.username, token)
    except smtplib.SMTPAuthenticationError as refusal:
        account.distrust_token()
        reply = masked(_text(refusal.smtp_error), smtp_login.spellings(mail.username, token))
        raise smtplib.SMTPAuthenticationError(refusal.smtp_code, reply) from None


def _explain(error: Exception, mail: Mail) -> str:
    server = f"{mail.host}:{mail.port}"
    match error:
        case smtplib.SMTPResponseException():
            reply = _quoted(error.smtp_code, error.smtp_error, mail)
            at_login = isinstance(error, smtplib.SMTPAuthenticationError)
            if at_login or login_advice.refuses_passwords(reply):
                return f"{server} refused the login: {reply} {login_advice.advice(mail, reply)}"
            if isinstance(error, smtplib.SMTPSenderRefused):
                return (
                    f"{server} refused mail from {mailbox(mail.sender)}: {reply} Check mail.from, "
                    "and whether the server wants mail.username and mail.password."
                )
            return f"{server} refused the mail: {reply}"
        case ssl.SSLCertVerificationError():
            advice = certificates.advice(error, mail.ca_file, "mail.ca_file")
            return f"{server} {certificates.problem(error)}. {advice}"
        case ssl.SSLError():
            return f"No secure connection to {server} could be made. {_PORT_ADVICE}"
        case socket.gaierror() | UnicodeError():
            return f'No server called "{mail.host}" was found. Check mail.host.'
        case _ if isinstance(error, TimeoutError) or isinstance(error.__context__, TimeoutError):
            return (
                f"{server} did not answer within {mail.timeout_seconds:g} s. Check mail.host and "
                f"the firewall. {_PORT_ADVICE}"
            )
        case _ if isinstance(error.__context__, OverlongError):
            return f"{server} sent a reply without end. Check mail.host and mail.port."
        case smtplib.SMTPServerDisconnected():
            return f"{server} closed the connection. {_PORT_ADVICE}"
        case _:
            reason = one_line(getattr(error, "strerror", None) or str(error)).rstrip(".")
            return (
                f"Mail could not be sent through {server}: {reason}. Check mail.host and mail.port."
            )


def _quoted(code: int, reply: bytes | str, mail: Mail) -> str:
    secrets = smtp_login.spellings(mail.username, mail.password.get_secret_value())
    return f'"{code} {masked(_text(reply), secrets)}".'


def _text(reply: bytes | str) -> str:
    return reply.decode(errors="replace") if isinstance(reply, bytes) else reply
