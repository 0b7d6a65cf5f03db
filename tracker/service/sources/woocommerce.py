"""Reads a WooCommerce shop through its REST API."""

import html
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from tracker.net.woocommerce import PAGE, Api, NoSuchRouteError
from tracker.service import catalogue
from tracker.service.site import Site
from tracker.service.sources.documents import digest
from tracker.service.sources.job import Job
from tracker.service.sources.shop.interface import (
    Product,
    Versions,
    clean,
    item_settings,
    settled,
    units,
)
from tracker.service.sources.shop.pull import client_for, pull_shop
from tracker.settings.sources import WooCommerceSource
from tracker.store.shop_orders import Line, Order

Json = dict[str, Any]

_NOT_SOLD = {"pending", "failed", "cancelled", "trash", "checkout-draft", "auto-draft"}
_LONGEST_NAME = 3000  # with its characters escaped
_ON_SALE = {"publish", "private"}
# Asking for fields by name is what keeps customers' names and addresses away.
_ORDER_FIELDS = "id,status,date_created_gmt,date_modified_gmt,line_items,refunds"
_REFUND_FIELDS = "id,date_created_gmt,line_items"
_PRODUCT_FIELDS = (
    "id,parent_id,type,status,name,sku,global_unique_id,manage_stock,stock_quantity,"
    "cost_of_goods_sold,price,attributes"
)


def pull(job: Job[WooCommerceSource]) -> None:
    with client_for(job) as client:
        api = Api(client, job.source)
        pull_shop(job, WooCommerce(api, job.site))


class WooCommerce:
    sees_from: datetime | None = None
    shows = "whole orders"
    at_once = PAGE

    def __init__(self, api: Api, site: Site) -> None:
        self._api, self._site, now = api, site, site.now()
        self.now = min(now, api.clock() or now)

    def changed_since(self, moment: datetime) -> Versions:
        for status in ("any", "trash"):  # "any" hides the trash, even beside "trash"
            yield from self._versions(modified_after=_bound(moment), status=status)

    def placed_since(self, moment: datetime) -> Versions:
        return self._versions(after=_bound(moment))

    def orders(self, ids: Sequence[str]) -> Iterator[Order]:
        for order in self._api.rows("orders", _ORDER_FIELDS, include=",".join(ids)):
            version = settled(_version(order), _moment(order["date_modified_gmt"]), self.now)
            placed_at = _moment(order["date_created_gmt"])
            lines = [] if order["status"] in _NOT_SOLD else self._lines(order, placed_at)
            yield Order(str(order["id"]), placed_at, version, lines)

    def products(self) -> Iterator[Product]:
        parents = {}
        for row in self._api.rows("products", _PRODUCT_FIELDS):
            yield _product(row, row["sku"], row["name"], row["status"] in _ON_SALE)
            parents[row["id"]] = {key: row[key] for key in ("id", "type", "status", "name", "sku")}
        for row in self._variations([id_ for id_, p in parents.items() if p["type"] == "variable"]):
            if parent := parents.get(row["parent_id"]):
                yield _variation(row, parent)

    def _versions(self, **filters: str) -> Versions:
        rows = self._api.rows("orders", _ORDER_FIELDS, dates_are_gmt="true", **filters)
        return ((str(order["id"]), _version(order)) for order in rows)

    def _lines(self, order: Json, placed_at: datetime) -> list[Line]:
        """A refund leaves the order's own quantities as they were."""
        named, sold = f"Order {order['id']}", {}
        for each in order["line_items"]:
            id_, quantity = str(each["id"]), units(each["quantity"], named)
            sold[id_] = Line(id_, *self._identify(each), "", placed_at, quantity)
        kept = {id_: line.quantity for id_, line in sold.items()}
        by_product = {_product_id(each): str(each["id"]) for each in reversed(order["line_items"])}
        returns, last_refund = [], placed_at
        for refund in self._refunds(order):
            refunded_at = _moment(refund["date_created_gmt"])
            last_refund = max(last_refund, refunded_at)
            for each in refund["line_items"]:
                if line := sold.get(_refunded_line(each, by_product)):
                    quantity = abs(units(each["quantity"], named))
                    kept[line.line_id] -= quantity
                    returns.append(line._replace(sold_at=refunded_at, quantity=-quantity))
        # Refunding all the money sets this status, with or without lines, and the shop's own
        # reports then take back every unit.
        if order["status"] == "refunded":
            for id_, left in kept.items():
                returns.append(sold[id_]._replace(sold_at=last_refund, quantity=-left))
        return [*sold.values(), *returns]

    def _identify(self, line: Json) -> tuple[str, str]:
        """The id and the code of a line's product. One that has been deleted has no id.

        The line of a deleted variation has its parent's id and SKU. Only the name is its own.
        """
        id_, name = _product_id(line), _text(line["name"])
        code = _code(line["sku"], line["name"], line["id"])
        parent = self._parents.get(line["product_id"]) if id_ and not line["variation_id"] else None
        if id_ and (parent is None or name == _text(parent["name"])):
            return id_, code
        if known := self._codes_by_name.get(name):
            return "", known
        if parent and parent["manage_stock"] is True:  # it came from the shelf that they share
            return id_, code
        return "", name or code

    @cached_property
    def _parents(self) -> dict[int, Json]:
        rows = self._api.rows("products", "id,name,manage_stock", type="variable")
        return {row["id"]: row for row in rows}

    @cached_property
    def _codes_by_name(self) -> dict[str, str]:
        """Of the names that only one item has. An item outlasts its product in the shop."""
        codes = defaultdict(set)
        for item in catalogue.listing(self._site, None, None):
            codes[item.name].add(item.item)
        return {name: found.pop() for name, found in codes.items() if name and len(found) == 1}

    def _refunds(self, order: Json) -> list[Json]:
        if not order["refunds"]:
            return []
        try:
            return list(self._api.rows(f"orders/{order['id']}/refunds", _REFUND_FIELDS))
        except NoSuchRouteError:
            return []  # deleted just now, which the next pull finds

    def _variations(self, parent_ids: list[int]) -> Iterator[Json]:
        try:
            yield from self._api.rows("variations", _PRODUCT_FIELDS) if parent_ids else ()
        except NoSuchRouteError:  # older releases list them only by product
            for id_ in parent_ids:
                for row in self._api.rows(f"products/{id_}/variations", _PRODUCT_FIELDS):
                    yield row | {"parent_id": id_}


def _bound(moment: datetime) -> str:
    """With a Z at the end, WooCommerce would shift it by the shop's own offset."""
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%S}"


def _moment(text: str) -> datetime:
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def _version(order: Json) -> str:
    """Where orders are stored as posts, editing a line leaves the order's date as it was."""
    refunds = sorted(refund["id"] for refund in order["refunds"])
    lines = [(line["id"], _product_id(line), line["quantity"]) for line in order["line_items"]]
    return digest(order["date_modified_gmt"], order["status"], refunds, lines)[:16]


def _text(name: str) -> str:
    return clean(html.unescape(name[:_LONGEST_NAME]))


def _code(sku: str | None, name: str, id_: object) -> str:
    return clean(sku) or _text(name) or f"#{id_}"


def _product_id(line: Json) -> str:
    return str(line["variation_id"] or line["product_id"] or "")


def _refunded_line(refunded: Json, by_product: dict[str, str]) -> str:
    for note in refunded["meta_data"]:
        if note["key"] == "_refunded_item_id":
            return str(note["value"])
    return by_product.get(_product_id(refunded), "")


def _product(row: Json, sku: str | None, name: str, is_on_sale: bool) -> Product:
    cost = (row.get("cost_of_goods_sold") or {}).get("total_value")
    settings = item_settings(_text(name), row.get("global_unique_id"), cost, row.get("price"))
    is_counted = is_on_sale and row["manage_stock"] is True and row["stock_quantity"] is not None
    code = _code(sku, name, row["id"])
    stock = {"": units(row["stock_quantity"], f"The stock of {code}")} if is_counted else {}
    return Product(str(row["id"]), code, settings, stock)


def _variation(row: Json, parent: Json) -> Product:
    if row["manage_stock"] == "parent":  # one shelf for all, so one item
        return Product(str(row["id"]), _code(parent["sku"], parent["name"], parent["id"]))
    options = ", ".join(attribute["option"] for attribute in row["attributes"])
    own_sku = None if row["sku"] == parent["sku"] else row["sku"]  # it shows the parent's if none
    is_on_sale = row["status"] in _ON_SALE and parent["status"] in _ON_SALE
    return _product(row, own_sku, f"{parent['name']} - {options or row['id']}", is_on_sale)
