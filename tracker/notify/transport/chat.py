"""Short notes to chat and push services, through Apprise."""

import hashlib
import logging
import re
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING

from pydantic import SecretStr

from tracker.net.guards import within
from tracker.notify.digest.news import News
from tracker.notify.digest.outline import Editor, Heading
from tracker.notify.message import Message
from tracker.notify.mime import new_message_id
from tracker.notify.text import one_line
from tracker.notify.transport.failure import DeliveryError
from tracker.settings.mail import Chat

if TYPE_CHECKING:
    from apprise import Apprise

MOST_LINES = 5
_TIMEOUT_SECONDS = 60
_LINE_LENGTH = 280  # five of them fit Discord's 2,000 characters

# Services disagree on how to escape, and some read markup in what they call plain text. So the
# characters that start a mention, a tag or a link give way to ones that only look like them.
_LOOK_ALIKES = str.maketrans("@<>[]*`~|", "\uff20\u2039\u203a\uff3b\uff3d\u2217\u02cb\u223c\u2223")
_EMPHASIS = re.compile(r"(?<![^\W_])_|_(?![^\W_])")  # an underscore inside a code is harmless


def chat_messages(news: News, chat: Chat, now: datetime) -> list[Message]:
    """The top of the digest, once per URL."""
    editor = Editor(replace(news, history=lambda alert: ()))  # a chat shows no charts
    outline = editor.outline(MOST_LINES)
    lines = [
        f"Still open: {line.text}" if section.heading is Heading.STILL_OPEN else line.text
        for section in outline.sections
        for line in section.lines
    ]
    text = [f"• {_defused(one_line(line, _LINE_LENGTH))}" for line in lines[:MOST_LINES]]
    if more := len(lines[MOST_LINES:]) + sum(section.more for section in outline.sections):
        text.append(f"And {more:,} more.")
    if link := editor.link("/"):
        text.append(link)
    subject, body = _defused(outline.subject), "\n".join(text).encode()
    return [
        Message("chat", (name,), new_message_id("tracker@chat", now), subject, body)
        for name in dict.fromkeys(map(_public_name, chat.urls))
    ]


def post(message: Message, chat: Chat) -> None:
    """Posts to the message's URL, unless that has left the settings."""
    numbered = {_public_name(url): (number, url) for number, url in enumerate(chat.urls, 1)}
    for name in numbered.keys() & message.recipients:
        number, url = numbered[name]
        service = _service(number, url)
        if not _is_taken(message, service):
            raise DeliveryError(
                f"Chat URL {number} ({service[0].service_name}) did not take the message. Check "
                "that its token is still valid and that this machine can reach the service; "
                '`apprise -vv -b test "URL"` shows the reply.'
            )


def validate(chat: Chat) -> None:
    for number, url in enumerate(chat.urls, 1):
        _service(number, url)


def _is_taken(message: Message, service: "Apprise") -> bool:
    text, title = message.body.decode(), message.subject
    try:
        return bool(
            within(_TIMEOUT_SECONDS, lambda: service.notify(text, title, body_format="text"))
        )
    except TimeoutError:
        return False


def _public_name(url: SecretStr) -> str:
    return "chat-" + hashlib.sha256(url.get_secret_value().encode()).hexdigest()[:12]


def _defused(text: str) -> str:
    return _EMPHASIS.sub("\uff3f", text.translate(_LOOK_ALIKES))


def _service(number: int, url: SecretStr) -> "Apprise":
    _silence_libraries()
    try:
        from apprise import Apprise
    except ImportError:
        raise DeliveryError(
            'chat.urls is set, but Apprise is not installed: pip install "demand-tracker[chat]"'
        ) from None
    service = Apprise()
    if not service.add(url.get_secret_value()):
        raise DeliveryError(
            f"Chat URL {number} is not one that Apprise understands. Check chat.urls against the "
            "form that Apprise documents for the service, such as slack://TOKEN_A/TOKEN_B/TOKEN_C."
        )
    return service


def _silence_libraries() -> None:
    """They log the URLs that they call or refuse, and a chat URL is a password."""
    for name in ("apprise", "urllib3", "oauthlib", "requests_oauthlib"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
