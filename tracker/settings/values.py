"""Kinds of value that several tables of the settings share."""

import re
from datetime import datetime
from typing import Annotated
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from pydantic import AfterValidator, BeforeValidator, SecretStr


def _cron(line: str) -> str:
    try:
        next(CronSim(line, datetime(2000, 1, 1, tzinfo=ZoneInfo("UTC"))))
    except (CronSimError, StopIteration):
        raise ValueError('use five cron fields, such as "0 6 * * *" for 06:00 daily') from None
    return line


def _address(text: str) -> str:
    bare = r"[^\s@<>,;]+@[^\s@<>,;]+"
    if not re.fullmatch(rf"{bare}|[^<>\r\n]*<{bare}>", text.strip()):
        raise ValueError('use one mail address, such as "buyer@example.com"')
    return text.strip()


def _web_address(text: str) -> str:
    if text and not re.fullmatch(r"https?://[^\s/]\S*", text):
        raise ValueError('use an address that starts with "https://" or "http://"')
    return text


def _secret_web_address(secret: SecretStr) -> SecretStr:
    _web_address(secret.get_secret_value())
    return secret


def is_this_machine(host: str) -> bool:
    return bool(re.fullmatch(r"localhost|::1|127(\.\d{1,3}){3}", host))


def _secure_address(text: str) -> str:
    """Where a secret is sent. Messages show the address, so it may hold none itself."""
    parts = urlsplit(_web_address(text))
    if text and parts.scheme != "https" and not is_this_machine(parts.hostname or ""):
        raise ValueError('use an address that starts with "https://", as secrets are sent to it')
    if "@" in parts.netloc or parts.query or parts.fragment:
        raise ValueError('use an address without a login, "?" or "#"')
    return text.rstrip("/")


def listed(value: object) -> object:
    """Lets one value stand for a list of one."""
    return [value] if isinstance(value, str) else value


Cron = Annotated[str, AfterValidator(_cron)]
Address = Annotated[str, AfterValidator(_address)]
Addresses = Annotated[tuple[Address, ...], BeforeValidator(listed)]
WebAddress = Annotated[str, AfterValidator(_web_address)]
SecretWebAddress = Annotated[SecretStr, AfterValidator(_secret_web_address)]
SecureAddress = Annotated[str, AfterValidator(_secure_address)]
