"""Shopify's GraphQL endpoint: its login, its rate limit and its paging."""

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any

from tracker.errors import InputError, TrackerError
from tracker.net import http
from tracker.net.guards import finite, masked
from tracker.settings.sources import ShopifySource

Json = dict[str, Any]

VERSION = "2026-10"
_TRIES = 12
_LONGEST_PAUSE_SECONDS = 60
_DEEPEST_PAGING = 20_000  # Shopify stops at 25,000
_LONGEST_OWN_LIST = 25_000
_STATUS_ADVICE = {
    401: "Check client_id and client_secret, or token, and that the app is still installed.",
    402: "The shop is frozen until its bill is paid.",
    403: "Check the app's scopes, and that it is still installed.",
    423: "The shop is locked. Ask Shopify's support.",
}
_IF_IT_LASTS = "If that lasts, update demand-tracker."
_URL_ADVICE = 'Check that url is the shop\'s own, as in "https://your-shop.myshopify.com".'


class Api:
    def __init__(self, client: http.Client, source: ShopifySource) -> None:
        self._client, self._url = client, source.url
        self._secrets = [source.client_secret.get_secret_value()]
        self._token = source.token.get_secret_value() or self._new_token(source)
        self._secrets.append(self._token)
        self._costs: dict[str, float] = {}
        self._bucket: Json = {}
        self.answered_as = VERSION
        self.clock: datetime | None = None

    def ask(self, query: str, **variables: object) -> Json:
        for _ in range(_TRIES):
            self._wait_for(self._costs.get(query, 0))
            body = self._post({"query": query, "variables": variables})
            cost = (body.get("extensions") or {}).get("cost") or {}
            self._costs[query] = cost.get("requestedQueryCost", 0)
            self._bucket = cost.get("throttleStatus", {})
            errors = body.get("errors") or []
            codes = {(error.get("extensions") or {}).get("code") for error in errors}
            if not errors:
                return dict(body["data"])
            if codes - {"THROTTLED", "INTERNAL_SERVER_ERROR"}:
                break
            self._client.pause(1)  # at the least, should the answer not say how long to wait
        # Data that comes with an error is partial, and would pass for orders that are gone.
        said = f'Shopify said: "{masked(errors[0].get("message", ""), self._secrets)}".'
        if "ACCESS_DENIED" in codes:
            raise InputError(f"{said} Give the app that access in Shopify's Dev Dashboard.")
        if "THROTTLED" in codes:
            raise TrackerError(f"{said} If that lasts, give this source an app of its own.")
        raise TrackerError(f"{said} {_IF_IT_LASTS}")

    def all(
        self,
        query: str,
        field: str,
        resume: Callable[[Json], str] | None = None,
        **variables: object,
    ) -> Iterator[Json]:
        """`resume` gives a `search` that starts at a node, for lists too long to page through."""
        return finite(self._paged(query, field, resume, variables), field)

    def _paged(
        self, query: str, field: str, resume: Callable[[Json], str] | None, variables: Json
    ) -> Iterator[Json]:
        after, depth, passed = None, 0, set[str]()
        while True:
            page = self.ask(query, after=after, **variables)[field]
            yield from page["nodes"]
            if not (after := _following(page, passed)):
                return
            depth += len(page["nodes"])
            if resume and depth >= _DEEPEST_PAGING:
                search = resume(page["nodes"][-1])
                if search != variables["search"]:
                    variables["search"], after, depth = search, None, 0
                    passed.clear()

    def list_of(self, query: str, id_: str, first_page: Json | None = None) -> list[Json]:
        """A list that belongs to one object. It ends early if that is deleted meanwhile."""
        nodes = list(first_page["nodes"]) if first_page else []
        passed = set[str]()
        after = _following(first_page, passed) if first_page else None
        if first_page and not after:
            return nodes
        while owner := self.ask(query, id=id_, after=after)["owner"]:
            nodes += owner["list"]["nodes"]
            if not (after := _following(owner["list"], passed)):
                break
            if len(nodes) > _LONGEST_OWN_LIST:
                raise TrackerError(f"A list of Shopify's has no end. {_IF_IT_LASTS}")
        return nodes

    def _wait_for(self, points: float) -> None:
        if (short := points - self._bucket.get("currentlyAvailable", points)) > 0:
            self._client.pause(min(short / self._bucket["restoreRate"], _LONGEST_PAUSE_SECONDS))

    def _post(self, request: Json) -> Json:
        answer = self._client.ask(
            "POST",
            f"{self._url}/admin/api/{VERSION}/graphql.json",
            headers={"X-Shopify-Access-Token": self._token},
            json=request,
        )
        body = answer.json()
        if answer.status != 200 or not isinstance(body, dict):
            advice = _STATUS_ADVICE.get(answer.status, _URL_ADVICE)
            raise InputError(f"Shopify answered with status {answer.status} and no data. {advice}")
        self.answered_as = answer.headers.get("x-shopify-api-version", VERSION)
        self.clock = answer.sent_at
        return body

    def _new_token(self, source: ShopifySource) -> str:
        """It lasts a day, so each pull gets its own and none is stored."""
        form = {
            "grant_type": "client_credentials",
            "client_id": source.client_id,
            "client_secret": source.client_secret.get_secret_value(),
        }
        answer = self._client.ask("POST", f"{self._url}/admin/oauth/access_token", data=form)
        if isinstance(body := answer.json(), dict) and body.get("access_token"):
            return str(body["access_token"])
        advice = _STATUS_ADVICE.get(401 if answer.status == 400 else answer.status, _URL_ADVICE)
        if b"shop_not_permitted" in answer.body:
            advice = "Create the app in the Dev Dashboard of the organisation that owns the shop."
        raise InputError(f"Shopify refused the login (status {answer.status}). {advice}")


def _following(page: Json, passed: set[str]) -> str | None:
    """The cursor of the next page, which is added to those passed."""
    if not page["pageInfo"]["hasNextPage"]:
        return None
    if not (cursor := page["pageInfo"]["endCursor"]) or cursor in passed:
        raise TrackerError(f"Shopify's pages go in a circle. {_IF_IT_LASTS}")
    passed.add(cursor)
    return str(cursor)
