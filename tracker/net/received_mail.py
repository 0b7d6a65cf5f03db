"""Takes a mail apart. Anyone can have written it, so there are limits to the work it can cause."""

import re
from email import message_from_bytes, policy
from email.message import EmailMessage, Message
from email.utils import getaddresses
from functools import cache

from tracker.core.text import printable
from tracker.errors import InputError
from tracker.options import Upload

_LONGEST_NAME = 200
_MOST_PARTS = 500
_DEEPEST = 20
_MOST_HEADER_LINES = 20_000
# The parser of these headers takes more than linear time.
_DESCRIBING = {"content-type", "content-disposition", "content-transfer-encoding"}
_LONGEST_DESCRIPTION, _LONGEST_DESCRIPTIONS = 4_000, 100_000
# A line takes far more memory than its bytes, so a large mail may not be all line ends.
_FREE_LINES, _BYTES_PER_FURTHER_LINE = 1_000_000, 20
_BY_HAND = "Save its attachments, and import them by hand."


def sender(headers: bytes) -> str:
    """The address in From, in lower case. Empty unless there is just one."""
    try:
        found = getaddresses([*map(str, message_from_bytes(headers).get_all("From", []))])
    except RecursionError:  # comments within comments
        return ""
    boxes = [box for _, box in found if "@" in box]  # a comma in a bare name makes a part without
    return boxes[0].lower() if len(boxes) == 1 else ""


def is_forged(headers: bytes) -> bool:
    """Whether it failed DMARC. The topmost verdict is that of the user's own provider."""
    verdict = message_from_bytes(headers).get("Authentication-Results", "")
    return bool(re.search(r"(?i)\bdmarc=fail\b", str(verdict)))


def attachments(content: bytes) -> list[Upload]:
    """The parts that have a file's name, those of forwarded mails too."""
    lines = content.count(b"\n") + content.count(b"\r") - content.count(b"\r\n")
    _limit(lines, _FREE_LINES + len(content) // _BYTES_PER_FURTHER_LINE, "lines")
    try:
        parts = message_from_bytes(content, policy=_limiting_policy()).walk()
        files = ((name, part.get_payload(decode=True)) for part in parts if (name := _name(part)))
        return [Upload(name, payload) for name, payload in files if isinstance(payload, bytes)]
    except InputError:
        raise
    except Exception:  # the standard library has many ways to trip over a malformed header
        raise InputError(f"it is damaged. {_BY_HAND}") from None


def _name(part: Message) -> str:
    return printable(re.split(r"[/\\]", part.get_filename() or "")[-1])[-_LONGEST_NAME:]


def _limiting_policy() -> policy.EmailPolicy:
    """Counts what the parser finds in one mail, and stops it at the limits."""
    parts = header_lines = described = 0

    class Part(EmailMessage):
        depth = 0

        def attach(self, payload: Message | str) -> None:
            nonlocal parts
            parts += 1
            _limit(parts, _MOST_PARTS, "parts")
            _limit(self.depth + 1, _DEEPEST, "levels of parts within parts")
            assert isinstance(payload, Part)
            payload.depth = self.depth + 1
            super().attach(payload)

    class Limiting(policy.EmailPolicy):
        def header_source_parse(self, sourcelines: list[str]) -> tuple[str, str]:
            nonlocal header_lines, described
            header_lines += len(sourcelines)
            _limit(header_lines, _MOST_HEADER_LINES, "lines of headers")
            name, value = super().header_source_parse(sourcelines)
            if name.lower() in _DESCRIBING:
                described += len(value)
                _limit(len(value), _LONGEST_DESCRIPTION, "characters in one header")
                _limit(described, _LONGEST_DESCRIPTIONS, "characters that describe its parts")
            return name, value

    # A header is otherwise parsed anew each time that it is looked at.
    return Limiting(message_factory=Part, header_factory=cache(policy.default.header_factory))


def _limit(found: int, most: int, what: str) -> None:
    if found > most:
        raise InputError(f"it has more than {most:,} {what}. {_BY_HAND}")
