"""Shopify's Admin API, executed on Shopify's own schema.

The schema checks each query and answer. Searches, costs and limits follow Shopify's documents.
"""

import gzip
import json
import re
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from zlib import crc32

import graphql
import pytest

from tests.service.sources.shop.store import Mock
from tests.web_server import Reply
from tracker.net.shopify import VERSION

SCHEMA_FILE = Path(__file__).parents[4] / ".shopify" / f"admin_{VERSION}.json.gz"
CLIENT_ID, CLIENT_SECRET, TOKEN = "our-app", "shpss_s3cret", "shpat_s3cret"
SCOPES = ("read_orders", "read_products", "read_inventory", "read_locations")
LOCATING_SCOPE = "read_merchant_managed_fulfillment_orders"
SERVICES_SCOPE = "read_third_party_fulfillment_orders"
BUCKET, RESTORE_RATE = 1000, 100


@cache
def introspection():
    if not SCHEMA_FILE.exists():
        pytest.skip("Shopify's schema is not here. .ci/run shows how to fetch it with npm.")
    return json.loads(gzip.decompress(SCHEMA_FILE.read_bytes()))["data"]


@cache
def schema():
    return graphql.build_client_schema(introspection(), assume_valid=True)


@cache
def checked(query):
    document = graphql.parse(query)
    rules = [*graphql.specified_rules, graphql.NoDeprecatedCustomRule]
    assert list(graphql.validate(schema(), document, rules)) == []
    return document


def cost(node, variables):
    """A point for an object, and two more for a list, which may be full."""
    if not node.selection_set or getattr(getattr(node, "name", None), "value", "") == "pageInfo":
        return 0
    inner = sum(cost(each, variables) for each in node.selection_set.selections)
    if not isinstance(node, graphql.FieldNode):
        return inner
    given = {
        each.name.value: graphql.value_from_ast_untyped(each.value, variables)
        for each in node.arguments or ()
    }
    if "first" in given:
        assert given["first"] <= 250
        return 2 + given["first"] * inner
    return len(given.get("ids", [None])) * (1 + inner)


def stamp(moment):
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"


def gid(kind, number):
    return f"gid://shopify/{kind}/{number}"


class ShopifyMock(Mock):
    location = "Main"
    version = VERSION
    page_size = 250
    deepest = 25_000

    def __init__(self, store):
        schema()
        super().__init__(store)
        self.scopes = {*SCOPES, LOCATING_SCOPE, "read_all_orders"}
        self.points, self._filled_at, self.throttled = BUCKET, store.now, 0

    @property
    def source(self):
        login = {"client_id": CLIENT_ID, "client_secret": CLIENT_SECRET}
        return {"type": "shopify", "url": self.url, **login}

    def serve(self, request):
        if request.path == "/admin/oauth/access_token":
            wanted = {"client_id": CLIENT_ID, "client_secret": CLIENT_SECRET}
            if request.form != wanted | {"grant_type": "client_credentials"}:
                return Reply({"error": "invalid_client"}, 400)
            return Reply({"access_token": TOKEN, "expires_in": 86399})
        assert request.path == f"/admin/api/{VERSION}/graphql.json"
        if request.headers["X-Shopify-Access-Token"] != TOKEN:
            return Reply({"errors": "Invalid API key or access token"}, 401)
        asked = json.loads(request.body)
        return Reply(self._execute(**asked), headers={"X-Shopify-API-Version": self.version})

    def _execute(self, query, variables):
        document = checked(query)
        points = cost(document.definitions[0], variables)
        assert points <= 1000
        restored = (self.store.now - self._filled_at).total_seconds() * RESTORE_RATE
        self.points, self._filled_at = min(self.points + restored, BUCKET), self.store.now
        if points > self.points + 1e-3:
            self.throttled += 1
            body = {"errors": [{"message": "Throttled", "extensions": {"code": "THROTTLED"}}]}
        else:
            self.points -= points
            done = graphql.execute_sync(schema(), document, self._root(), variable_values=variables)
            body = done.formatted
        status = {"currentlyAvailable": self.points, "restoreRate": RESTORE_RATE}
        return body | {
            "extensions": {"cost": {"requestedQueryCost": points, "throttleStatus": status}}
        }

    def _root(self):
        def one(find):
            return lambda _, id: find(*id.split("/")[3:])

        def order(_, number):
            found = self._visible().get(int(number))
            return found and self._order(found)

        def part(field):
            def find(_, name):
                owner = order(_, name.partition("-")[0])
                parts = owner[field] if owner else ()
                return next((each for each in parts if each["id"].endswith(f"/{name}")), None)

            return one(find)

        products = {each.id: each for each in self.store.products if not each.is_deleted}
        return {
            "currentAppInstallation": {"accessScopes": [{"handle": each} for each in self.scopes]},
            "locations": self._locations,
            "orders": self._orders,
            "nodes": lambda info, ids: [one(order)(info, id_) for id_ in ids],
            "order": one(order),
            "refund": part("refunds"),
            "fulfillmentOrder": part("shipments"),
            "inventoryItem": one(
                lambda _, number: self._variant(products[int(number)])["inventoryItem"]
            ),
            "productVariants": lambda info, query, **more: self._paged(
                [self._variant(p) for p in products.values() if p.id >= int(query[5:] or 0)]
            )(info, **more),
        }

    def _paged(self, nodes, key=None):
        """A cursor names a place in the list's order, which no change to the list moves."""
        places = [key(node) if key else [number] for number, node in enumerate(nodes)]

        def page(_, first, after=None, **__):
            depth, last = json.loads(after) if after else (0, [])
            if depth >= self.deepest:
                raise graphql.GraphQLError("Platform limit for pagination exceeded")
            rest = sorted(pair for pair in zip(places, nodes, strict=True) if pair[0] > last)
            shown = rest[: min(first, self.page_size)]
            cursor = json.dumps([depth + len(shown), shown[-1][0]]) if shown else None
            more = {"hasNextPage": len(rest) > len(shown), "endCursor": cursor}
            return {"nodes": [node for _, node in shown], "pageInfo": more}

        return page

    def _locations(self, info, includeLegacy=False, includeInactive=False, **paging):  # noqa: N803
        found = [
            each
            for each in map(self._location, self.store.locations)
            if (each["isActive"] or includeInactive)
            and (includeLegacy or not each["isFulfillmentService"])
        ]
        return self._paged(found)(info, **paging)

    def _location(self, place):
        """None once it is deleted."""
        if place not in self.store.locations:
            return None
        return {
            "id": gid("Location", crc32(place.encode())),
            "name": self.store.renamed.get(place, place),
            "isActive": place not in self.store.closed,
            "isFulfillmentService": place in self.store.services,
        }

    def _visible(self):
        since = self.store.now - timedelta(36_500 if "read_all_orders" in self.scopes else 60)
        return {id_: order for id_, order in self.store.orders.items() if order.placed >= since}

    def _orders(self, info, query, sortKey, **paging):  # noqa: N803
        event, bound = re.fullmatch(r"(created|updated)_at:>='(.+Z)'", query).groups()
        assert sortKey == f"{event.upper()}_AT"
        field, bound = f"{event}At", stamp(datetime.fromisoformat(bound))
        found = [self._head(order) for order in self._visible().values()]
        found = [order for order in found if order[field] >= bound]
        return self._paged(found, lambda order: [order[field], order["id"]])(info, **paging)

    def _head(self, order):
        times = {"createdAt": stamp(order.placed), "updatedAt": stamp(order.changed)}
        return {"__typename": "Order", "id": gid("Order", order.id), **times}

    def _order(self, order):
        lines = {line.id: self._line(order, line) for line in order.lines}
        shipments = self._shipments(order, lines)
        return self._head(order) | {
            "test": order.is_test,
            "processedAt": stamp(order.placed),
            "cancelledAt": stamp(order.changed) if order.status == "cancelled" else None,
            "displayFinancialStatus": "VOIDED" if order.status == "voided" else "PAID",
            "retailLocation": self._location(order.till) if order.till else None,
            "lineItems": self._paged(list(lines.values())),
            "refunds": [self._refund(order, refund, lines) for refund in order.refunds],
            "shipments": shipments,
            "fulfillmentOrders": self._paged(shipments) if LOCATING_SCOPE in self.scopes else None,
        }

    def _line(self, order, line):
        product = line.product
        return {
            "id": gid("LineItem", line.id),
            "sku": line.sku_then or None,
            "name": product.full_name,
            "currentQuantity": order.kept(line),
            "isGiftCard": product.is_gift_card,
            "requiresShipping": not product.is_gift_card,
            "variant": None if product.is_deleted else {"id": gid("ProductVariant", product.id)},
        }

    def _refund(self, order, refund, lines):
        how = "RETURN" if refund.was_shipped else "CANCEL"
        refunded = [
            {"quantity": units, "restockType": how, "lineItem": lines[id_]}
            for id_, units in refund.units.items()
        ]
        return {
            "id": gid("Refund", f"{order.id}-{refund.id}"),
            "createdAt": stamp(refund.at),
            "refundLineItems": self._paged(refunded),
        }

    def _shipments(self, order, lines):
        by_place = {}
        for line in order.lines:
            usual = {self.store.locations[0]: line.quantity}
            for place, units in (usual if line.ships_from is None else line.ships_from).items():
                shipped = {"totalQuantity": units, "lineItem": lines[line.id]}
                by_place.setdefault(place, []).append(shipped)
        return [
            {
                "id": gid("FulfillmentOrder", f"{order.id}-{number}"),
                "status": "CLOSED",
                "assignedLocation": {"name": place, "location": self._location(place)},
                "lineItems": self._paged(shipped),
            }
            for number, (place, shipped) in enumerate(by_place.items())
            if SERVICES_SCOPE in self.scopes or place not in self.store.services
        ]

    def _variant(self, product):
        levels = [
            {"location": self._location(place), "quantities": [{"quantity": units}]}
            for place, units in product.stock.items()
        ]
        title = (product.parent or product).name
        return {
            "id": gid("ProductVariant", product.id),
            "sku": product.sku or None,
            "barcode": product.barcode or None,
            "title": product.option or "Default Title",
            "price": f"{product.price:.2f}",
            "requiresComponents": False,
            "product": {"title": title, "status": "ACTIVE", "isGiftCard": product.is_gift_card},
            "inventoryItem": {
                "id": gid("InventoryItem", product.id),
                "tracked": bool(product.stock),
                "unitCost": {"amount": str(product.cost)} if product.cost else None,
                "inventoryLevels": self._paged(levels),
            },
        }
