"""Tokens that stand in for a mail password, and renew themselves (RFC 6749)."""

import hashlib
import json
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from tracker.errors import InputError, TrackerError
from tracker.net import http
from tracker.net.guards import masked
from tracker.net.token_file import TokenFile
from tracker.settings import Settings
from tracker.settings.login import Login, OAuth

_TIMEOUT_SECONDS = 30
_MARGIN_SECONDS = 120


class Provider(NamedTuple):
    sign_in_url: str
    token_url: str
    scopes: dict[str, str]
    returns_to: str  # this machine, as the provider wants it named
    asks: dict[str, str]


PROVIDERS = {
    "microsoft": Provider(
        "https://login.microsoftonline.com/{tenant}/oauth2/v2.0/authorize",
        "https://login.microsoftonline.com/{tenant}/oauth2/v2.0/token",
        {
            "send": "https://outlook.office.com/SMTP.Send offline_access",
            "read": "https://outlook.office.com/IMAP.AccessAsUser.All offline_access",
        },
        "localhost",
        {},
    ),
    "google": Provider(
        "https://accounts.google.com/o/oauth2/v2/auth",
        "https://oauth2.googleapis.com/token",
        {"send": "https://mail.google.com/", "read": "https://mail.google.com/"},
        "127.0.0.1",
        {"access_type": "offline", "prompt": "consent"},  # or only the first sign-in would last
    ),
}


@dataclass(frozen=True)
class Account:
    """A mailbox that is entered with OAuth."""

    settings: Settings
    login: Login
    app: OAuth
    source: str | None = None  # the source that reads it; None for sending

    @property
    def provider(self) -> Provider:
        return PROVIDERS[self.app.provider]

    @property
    def use(self) -> Literal["send", "read"]:
        return "send" if self.source is None else "read"

    @property
    def scope(self) -> str:
        return self.app.scope or self.provider.scopes[self.use]

    @property
    def command(self) -> str:
        return f"`tracker sign-in{f' {self.source}' if self.source else ''}`"

    def access_token(self) -> str:
        with self._file.locked():
            tokens = self._file.read()
            if not tokens:
                raise InputError(f"{self.login.username} is not signed in. Run {self.command}.")
            # A clock that was put back must not keep an old token alive.
            if not tokens["got_at"] <= time.time() < tokens["good_until"]:
                grant = {"grant_type": "refresh_token", "refresh_token": tokens["refresh_token"]}
                tokens = self._obtain(grant)
            return str(tokens["access_token"])

    def distrust_token(self) -> None:
        """After a server has refused it: the next login gets a new one."""
        with self._file.locked():
            if tokens := self._file.read():
                self._file.write(tokens | {"good_until": 0})

    def redeem(self, grant: dict[str, str]) -> None:
        with self._file.locked():
            self._obtain(grant)

    @property
    def _token_url(self) -> str:
        return self.app.token_url or self.provider.token_url.format(tenant=self.app.tenant)

    @property
    def _file(self) -> TokenFile:
        """Named after where the tokens go, so that a changed setting sends them nowhere new."""
        login = self.login
        bound_to = [self._token_url, self.app.client_id, self.scope, login.host, login.username]
        digest = hashlib.sha256(json.dumps(bound_to).lower().encode()).hexdigest()[:16]
        return TokenFile(self.settings.path(Path("sign-ins", f"{self.use}-{digest}.json")))

    def _obtain(self, grant: dict[str, str]) -> dict[str, Any]:
        form = {**grant, "client_id": self.app.client_id}
        if secret := self.app.client_secret.get_secret_value():
            form["client_secret"] = secret
        ca_file = self.login.ca_file and self.settings.path(self.login.ca_file)
        with http.Client(_TIMEOUT_SECONDS, most_mb=1, ca_file=ca_file) as client:
            answer = client.ask("POST", self._token_url, data=form)
        given = answer.json()
        if not isinstance(given, dict) or not given.keys() & {"access_token", "error"}:
            raise TrackerError(
                f"The sign-in service answered with status {answer.status}, and no token. If that "
                "lasts, check oauth.tenant and oauth.token_url."
            )
        if "error" in given:
            raise self._refusal(given, form)
        # Microsoft sends a new one each time, and Google only the first time.
        if not (lasting := given.get("refresh_token") or grant.get("refresh_token")):
            raise InputError(
                "The sign-in would last only an hour. Allow the app offline access, and run "
                f"{self.command} again."
            )
        now = time.time()
        tokens = {
            "access_token": given["access_token"],
            "refresh_token": lasting,
            "got_at": now,
            "good_until": now + _lifetime(given) - _MARGIN_SECONDS,
        }
        self._file.write(tokens)
        return tokens

    def _refusal(self, given: dict[str, Any], form: dict[str, str]) -> TrackerError:
        secrets = [form.get(key, "") for key in ("refresh_token", "code", "client_secret")]
        words = masked(str(given.get("error_description") or given["error"]), secrets)
        said = f'The sign-in of {self.login.username} was refused: "{words}".'
        if given["error"] in ("temporarily_unavailable", "server_error"):
            return TrackerError(f"{said} It is tried again later.")
        if given["error"] in ("invalid_grant", "interaction_required"):
            return InputError(f"{said} It has ended or was withdrawn. Run {self.command} again.")
        return InputError(f"{said} Check client_id, client_secret and tenant under oauth.")


def _lifetime(given: dict[str, Any]) -> float:
    """The seconds for which a token is good. It is an hour where the answer does not say."""
    try:
        return float(given["expires_in"])
    except (KeyError, TypeError, ValueError, OverflowError):
        return 3600
