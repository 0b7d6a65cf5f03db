"""WooCommerce's REST endpoint: its login and its paging."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from tracker.errors import InputError, TrackerError
from tracker.net import http
from tracker.net.guards import finite, masked
from tracker.settings.sources import WooCommerceSource

PAGE = 100
_MOST_STEPS_BACK = 20


class NoSuchRouteError(InputError):
    """WordPress answered, and has nothing at this path."""


class Api:
    def __init__(self, client: http.Client, source: WooCommerceSource) -> None:
        self._client, self._url = client, source.url
        login = source.consumer_key.get_secret_value(), source.consumer_secret.get_secret_value()
        self._headers = {"Authorization": http.basic(*login), "Cache-Control": "no-cache"}
        self._secrets = [*login, http.basic(*login).split()[1]]

    def clock(self) -> datetime | None:
        return self._get("orders", {"_fields": "id", "per_page": 1})[0].sent_at

    def rows(self, path: str, fields: str, **filters: str) -> Iterator[dict[str, Any]]:
        """Each once, in the order of their ids."""
        query = {"_fields": fields, "orderby": "id", "order": "asc", "per_page": PAGE, **filters}
        return finite(self._paged(path, query), path.rpartition("/")[2])

    def _paged(self, path: str, query: dict[str, Any]) -> Iterator[dict[str, Any]]:
        """Turns the pages of a list that may change meanwhile.

        A row that is deleted moves the later ones forward, out of the next page. So each page
        starts with a row that we have had, and if it does not, we step back.
        """
        offset = last_id = fruitless = 0
        while fruitless < _MOST_STEPS_BACK:
            _, page = self._get(path, query | {"offset": offset})
            fruitless += 1
            if offset and (not page or page[0]["id"] > last_id):
                offset = max(offset - PAGE // 2, 0)
                continue
            for row in page:
                if row["id"] > last_id:
                    last_id, fruitless = row["id"], 0
                    yield row
            if len(page) < PAGE:
                return
            offset += PAGE - 1
        raise TrackerError(
            f"The pages of {path} go in a circle. Exclude /wp-json/ from the shop's cache."
        )

    def _get(self, path: str, query: dict[str, Any]) -> tuple[http.Answer, list[dict[str, Any]]]:
        url = f"{self._url}/wp-json/wc/v3/{path}"
        answer = self._client.ask("GET", url, headers=self._headers, params=query)
        body = answer.json()
        if answer.status == 200 and isinstance(body, list):
            return answer, body
        if not (isinstance(body, dict) and "code" in body):
            raise InputError(
                f"{self._url} answered with status {answer.status}, but not as WooCommerce does. "
                'Check url, that Settings, Permalinks is not "Plain", and that no firewall or '
                "maintenance page is in the way."
            )
        said = f'WooCommerce said: "{masked(str(body.get("message")), self._secrets)}".'
        if answer.status == 404:
            raise NoSuchRouteError(f"{said} Check url, and that WooCommerce is active there.")
        if body["code"] == "woocommerce_rest_cannot_view":
            raise InputError(
                f"{said} Check consumer_key, and that its user is a shop manager. If both are "
                "right, ask your web host to pass the Authorization header on to WordPress."
            )
        raise InputError(
            f"{said} Check consumer_key and consumer_secret, and that the key may read."
        )
