"""The settings that the pages can change. No field of a form reaches any other."""

import re
from datetime import date
from typing import Annotated, Self

from pydantic import BaseModel, Field, SecretStr

from tracker.core.enums import Period
from tracker.errors import InputError
from tracker.settings import Settings
from tracker.settings.file import Place
from tracker.settings.login import Security
from tracker.settings.mail import Mail
from tracker.web.parameters import Words

Changes = dict[Place, object]
Listing = Annotated[str, Field(max_length=20_000)]

_NO_SENDER = Mail.model_fields["sender"].default


class ShopForm(BaseModel):
    period: Period
    closed_weekdays: list[Words] = []
    closed_dates: Listing = ""
    lead_time_days: Words = ""
    order_every_days: Words | None = None  # None, like the next, if the form did not have it
    shelf_life_days: Words | None = None
    currency: Words = ""
    timezone: Words = ""

    @classmethod
    def of(cls, settings: Settings) -> Self:
        closed = settings.closed_days
        return cls(
            period=settings.period,
            closed_weekdays=[day for day in closed if isinstance(day, str)],
            closed_dates=", ".join(str(day) for day in closed if isinstance(day, date)),
            lead_time_days=_text(settings.stock.lead_time_days),
            order_every_days=_text(settings.stock.order_every_days),
            shelf_life_days=_text(settings.stock.shelf_life_days),
            currency=settings.currency,
            timezone=settings.timezone or "",
        )

    def changes(self, settings: Settings) -> Changes:
        return _differences(self._values(), self.of(settings)._values())

    def _values(self) -> Changes:
        dates = self.closed_dates.replace(",", " ").split()
        days = {"order_every_days": self.order_every_days, "shelf_life_days": self.shelf_life_days}
        return {
            **{
                ("stock", name): _number(text) if text else None
                for name, text in days.items()
                if text is not None
            },
            ("period",): self.period.value,
            ("closed_days",): [*sorted(self.closed_weekdays), *dates],
            ("stock", "lead_time_days"): _number(self.lead_time_days),
            ("currency",): self.currency,
            ("timezone",): self.timezone or None,
        }


class MailForm(BaseModel):
    to: Listing = ""
    host: Words = ""
    port: Words = ""
    security: Security = "starttls"
    username: Words = ""
    password: SecretStr = SecretStr("")  # only ever as typed, never as stored
    sender: Words = ""
    test: bool = False

    @classmethod
    def of(cls, settings: Settings) -> Self:
        mail = settings.mail
        return cls(
            to=", ".join(mail.to),
            host=mail.host,
            port=str(mail.port),
            security=mail.security,
            username=mail.username,
            sender="" if mail.sender == _NO_SENDER else mail.sender,
        )

    def changes(self, settings: Settings) -> Changes:
        """A stored password is never sent anywhere, or in any way, that it was not typed for."""
        shown = self.of(settings)
        changes = _differences(self._values(), shown._values())
        if self.host and not self.sender:  # most servers refuse the default one
            changes["mail", "from"] = self._likely_sender()
        typed = self.password.get_secret_value()
        if typed or self._login() != shown._login():
            if self.host and self.username and not (typed or settings.mail.oauth):
                raise InputError(
                    f"Enter the password for {self.username} at {self.host}. A saved one is not"
                    " used for another server, port, kind of connection or user."
                )
            changes["mail", "password"] = typed
        return changes

    def _login(self) -> tuple[object, ...]:
        return self.host, _number(self.port), self.security, self.username

    def _recipients(self) -> list[str]:
        """A comma between quotes is part of a name."""
        parts = re.findall(r'(?:"[^"]*"|[^,;])+', self.to)
        return [part.strip() for part in parts if part.strip()]

    def _likely_sender(self) -> str:
        addresses = (text for text in (self.username, *self._recipients()) if "@" in text)
        return next(addresses, _NO_SENDER)

    def _values(self) -> Changes:
        return {
            ("mail", "to"): self._recipients(),
            ("mail", "host"): self.host,
            ("mail", "port"): _number(self.port),
            ("mail", "security"): self.security,
            ("mail", "username"): self.username,
            ("mail", "from"): self.sender or _NO_SENDER,
        }


def _differences(sent: Changes, shown: Changes) -> Changes:
    return {place: value for place, value in sent.items() if value != shown[place]}


def _text(number: float | None) -> str:
    return "" if number is None else f"{number:.15g}"


def _number(text: str) -> float | str:
    """Other text is passed on, for the settings to refuse in their own words."""
    if text.isdecimal():
        return int(text)
    try:
        return float(text)
    except ValueError:
        return text
