"""Reads a Shopify shop through its Admin API."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta

from tracker.core.format import plural
from tracker.errors import InputError
from tracker.net.shopify import VERSION, Api, Json
from tracker.service.sources import shopify_queries as queries
from tracker.service.sources.job import Job
from tracker.service.sources.shop import locations
from tracker.service.sources.shop.interface import (
    Product,
    Versions,
    clean,
    item_settings,
    settled,
    units,
)
from tracker.service.sources.shop.pull import client_for, pull_shop
from tracker.settings.sources import ShopifySource
from tracker.store.shop_orders import Line, Order

_SCOPES = ("orders", "products", "inventory", "locations")
_LOCATING_SCOPE = "merchant_managed_fulfillment_orders"
_SERVICES_SCOPE = "third_party_fulfillment_orders"
_IN_SIGHT = timedelta(days=60) - timedelta(hours=2)  # less the time that a pull may take
_ON_SALE = {"ACTIVE", "UNLISTED"}


def pull(job: Job[ShopifySource]) -> None:
    with client_for(job) as client:
        api = Api(client, job.source)
        shop = Shopify(api, job)
        pull_shop(job, shop)
    if shop.unlocated:
        job.result.notices.append(
            f"Shopify names no location for {plural(shop.unlocated, 'order')}, whose sales are at "
            f"none. To put all sales and stock at one, set location under [sources.{job.name}]."
        )
    if api.answered_as != VERSION:
        job.result.notices.append(
            f"Shopify has retired version {VERSION} of its API, and answered with a newer one. "
            "Update demand-tracker before the two drift apart."
        )


class Shopify:
    at_once = queries.ORDERS_AT_ONCE

    def __init__(self, api: Api, job: Job[ShopifySource]) -> None:
        self._api, now = api, job.site.now()
        handles = api.ask(queries.SCOPES)["currentAppInstallation"]["accessScopes"]
        granted = {each["handle"].partition("_")[2] for each in handles}  # to write is to read too
        _require(granted, _SCOPES)
        self.now = min(now, api.clock or now)
        self.sees_from = None if "all_orders" in granted else self.now - _IN_SIGHT
        places = list(api.all(queries.LOCATIONS, "locations"))
        self._names = locations.lasting_names(job, {p["id"]: clean(p["name"]) for p in places})
        self._active = [self._place(each) for each in places if each["isActive"]]
        is_by_location = job.source.location is None
        must_locate = is_by_location and len(self._active) > 1
        if must_locate:
            _require(granted, [_LOCATING_SCOPE], "tell which location ships an order")
        self._locates = is_by_location and len(places) > 1 and _LOCATING_SCOPE in granted
        # Without its scope, what a fulfilment service ships is left out with no error.
        has_service = any(each["isFulfillmentService"] for each in places)
        self._may_miss_shipments = must_locate and has_service and _SERVICES_SCOPE not in granted
        self.shows = "all shipments" if _SERVICES_SCOPE in granted else "the shop's own shipments"
        self.unlocated = 0  # orders with goods to ship, from nowhere

    def changed_since(self, moment: datetime) -> Versions:
        return self._versions("updated", moment)

    def placed_since(self, moment: datetime) -> Versions:
        return self._versions("created", moment)

    def orders(self, ids: Sequence[str]) -> Iterator[Order]:
        found = self._api.ask(queries.ORDERS, ids=list(ids), located=self._locates)["nodes"]
        for order in filter(None, found):
            created, sold_at, changed = (
                datetime.fromisoformat(order[f"{event}At"])
                for event in ("created", "processed", "updated")
            )
            is_void = order["cancelledAt"] or order["displayFinancialStatus"] == "VOIDED"
            version = settled(order["updatedAt"], changed, self.now)
            is_routed = version is not None  # a location is chosen a moment after the sale
            lines = [] if is_void or order["test"] else self._lines(order, sold_at, is_routed)
            yield Order(order["id"], min(created, sold_at), version, lines)

    def products(self) -> Iterator[Product]:
        levels = min(max(len(self._active), 1), 20)
        variants = self._api.all(
            queries.PRODUCTS,
            "productVariants",
            resume=lambda last: f"id:>={last['id'].rpartition('/')[2]}",
            search="",
            levels=levels,
            first=900 // (6 + 3 * levels),
        )
        return iter({each["id"]: self._product(each) for each in variants}.values())

    def _product(self, variant: Json) -> Product:
        product, item = variant["product"], variant["inventoryItem"]
        name = product["title"]
        name += "" if variant["title"] == "Default Title" else f" - {variant['title']}"
        code = clean(variant["sku"]) or clean(name)
        is_goods = not (product["isGiftCard"] or variant["requiresComponents"])
        is_counted = is_goods and item["tracked"] and product["status"] in _ON_SALE
        cost = (item["unitCost"] or {}).get("amount")
        settings = item_settings(name, variant["barcode"], cost, variant["price"])
        return Product(variant["id"], code, settings, self._stock(item, code) if is_counted else {})

    def _versions(self, event: str, moment: datetime) -> Versions:
        def search(since: str) -> str:
            return f"{event}_at:>='{since}'"  # without the quotes, the time would be dropped

        orders = self._api.all(
            queries.VERSIONS,
            "orders",
            resume=lambda last: search(last[f"{event}At"]),
            search=search(f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"),
            by=f"{event.upper()}_AT",
        )
        return ((order["id"], order["updatedAt"]) for order in orders)

    def _place(self, location: Json) -> str:
        return self._names.get(location["id"]) or clean(location["name"])  # else it is brand new

    def _stock(self, item: Json, code: str) -> dict[str, float]:
        """What is available: `on_hand` still holds units that are sold but not yet shipped."""
        levels = self._api.list_of(queries.MORE_LEVELS, item["id"], item["inventoryLevels"])
        named = f"The stock of {code}"
        return {
            self._place(each["location"]): units(each["quantities"][0]["quantity"], named)
            for each in levels
        }

    def _lines(self, order: Json, sold_at: datetime, is_routed: bool) -> list[Line]:
        """They add up to what the customer still has. Returns are dated when they happened."""
        returns, (usual_place, shipped) = self._returns(order), self._origins(order)
        items = self._api.list_of(queries.MORE_LINES, order["id"], order["lineItems"])
        if is_routed and self._locates and not order["retailLocation"]:
            self._check_origins(items, usual_place, shipped)
        lines = []
        for item in items:
            product = (item["variant"] or {}).get("id", "")
            if item["isGiftCard"] or (item["name"] == "Tip" and not product):
                continue
            code = clean(item["sku"]) or clean(item["name"]) or item["id"]
            places = shipped[item["id"]].most_common()
            line = Line(
                item["id"], product, code, places[0][0] if places else usual_place, sold_at, 0
            )
            left = item["currentQuantity"] + sum(back for _, back in returns[item["id"]])
            for place, sent in places[1:]:
                lines.append(line._replace(location=place, quantity=min(sent, left)))
                left -= min(sent, left)
            lines.append(line._replace(quantity=left))
            for moment, back in returns[item["id"]]:
                lines.append(line._replace(sold_at=moment or sold_at, quantity=-back))
        named = f"Order {order['id'].rpartition('/')[2]}"
        return [line._replace(quantity=units(line.quantity, named)) for line in lines]

    def _check_origins(
        self, items: list[Json], usual_place: str, shipped: dict[str, Counter[str]]
    ) -> None:
        """Refuses an order with goods that are shipped from where we may not look."""
        to_ship = {x["id"]: x["currentQuantity"] for x in items if x["requiresShipping"]}
        if self._may_miss_shipments and any(shipped[id_].total() < n for id_, n in to_ship.items()):
            raise _lacking([_SERVICES_SCOPE], "tell which orders a fulfilment service ships")
        if not usual_place and any(to_ship.values()):
            self.unlocated += 1

    def _returns(self, order: Json) -> dict[str, list[tuple[datetime | None, int]]]:
        returns = defaultdict(list)
        for refund in order["refunds"]:
            moment = refund["createdAt"] and datetime.fromisoformat(refund["createdAt"])
            for each in self._api.list_of(queries.REFUNDED_LINES, refund["id"]):
                if each["restockType"] != "CANCEL":  # those never left the shelf
                    returns[each["lineItem"]["id"]].append((moment, each["quantity"]))
        return returns

    def _origins(self, order: Json) -> tuple[str, dict[str, Counter[str]]]:
        """The order's location and, unless that is of all its goods, each line's by location."""
        shipped: dict[str, Counter[str]] = defaultdict(Counter)
        if order["retailLocation"]:
            return self._place(order["retailLocation"]), shipped
        only_place = self._active[0] if len(self._active) == 1 else ""
        if not self._locates:
            return only_place, shipped
        found = self._api.list_of(queries.MORE_SHIPMENTS, order["id"], order["fulfillmentOrders"])
        places = {
            each["id"]: self._assigned(each["assignedLocation"])
            for each in found
            if each["status"] != "CANCELLED"
        }
        is_split = len(set(places.values())) > 1
        for id_, place in places.items() if is_split or self._may_miss_shipments else ():
            for each in self._api.list_of(queries.SHIPPED_LINES, id_):
                shipped[each["lineItem"]["id"]][place] += each["totalQuantity"]
        return next(iter(places.values()), only_place), shipped

    def _assigned(self, assigned: Json) -> str:
        """Its own name is as it was on the day, and serves only once the location is deleted."""
        location = assigned["location"]
        return self._place(location) if location else clean(assigned["name"])


def _require(granted: set[str], scopes: Sequence[str], purpose: str = "read the shop") -> None:
    if missing := [scope for scope in scopes if scope not in granted]:
        raise _lacking(missing, purpose)


def _lacking(scopes: Sequence[str], purpose: str) -> InputError:
    return InputError(
        f"To {purpose}, the app needs the scopes {', '.join(f'read_{each}' for each in scopes)}. "
        "Add them in Shopify's Dev Dashboard, release that version, and approve it in the shop."
    )
