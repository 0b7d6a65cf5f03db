"""WooCommerce's REST API, as far as it is used. `recordings.py` holds it against the real one."""

import re
from datetime import UTC, datetime
from html import escape
from math import ceil

from tests.service.sources.shop.store import ZONE, Mock
from tests.web_server import Reply, basic

KEY, SECRET = "ck_reader", "cs_s3cret"
HIDDEN = ("trash", "checkout-draft")


def error(status, code, message):
    return Reply({"code": code, "message": message, "data": {"status": status}}, status)


def gmt(moment):
    return f"{moment:%Y-%m-%dT%H:%M:%S}"


class WooCommerceMock(Mock):
    zone = ZONE
    lists_all_variations = True
    location = ""

    @property
    def source(self):
        login = {"consumer_key": KEY, "consumer_secret": SECRET}
        return {"type": "woocommerce", "url": self.url, **login}

    def serve(self, request):
        assert request.method == "GET"
        if request.headers["Authorization"] != basic(KEY, SECRET):
            return error(
                401, "woocommerce_rest_authentication_error", "Consumer secret is invalid."
            )
        query = request.query
        size = int(query.get("per_page", 10))
        if size > 100:
            return error(400, "rest_invalid_param", "Invalid parameter(s): per_page")
        rows = self._rows(request.path.removeprefix("/wp-json/wc/v3/"), query)
        if rows is None:
            return error(404, "rest_no_route", "No route was found.")
        rows.sort(key=lambda row: row["id"], reverse=query.get("order") != "asc")
        start = int(query.get("offset", 0)) or (int(query.get("page", 1)) - 1) * size
        page = rows[start : start + size]
        if fields := query.get("_fields"):
            page = [{key: row[key] for key in fields.split(",") if key in row} for row in page]
        total = len(rows) if page else 0
        return Reply(page, headers={"X-WP-Total": total, "X-WP-TotalPages": ceil(total / size)})

    def _rows(self, path, query):
        products = [each for each in self.store.products if not each.is_deleted]
        number = int(found[0]) if (found := re.search(r"\d+", path)) else None
        orders = self.store.orders
        match re.sub(r"\d+", "N", path):
            case "orders":
                return [self._order(each) for each in orders.values() if self._fits(each, query)]
            case "orders/N/refunds" if number in orders:
                return [self._refund(orders[number], each) for each in orders[number].refunds]
            case "products":
                rows = [self._product(each) for each in products if not each.parent]
                return [row for row in rows if query.get("type") in (None, row["type"])]
            case "variations" if self.lists_all_variations:
                return [self._product(each) for each in products if each.parent]
            case "products/N/variations":
                return [self._product(p) for p in products if p.parent and p.parent.id == number]
        return None

    def _fits(self, order, query):
        wanted = query.get("status", "any").split(",")
        if order.status in HIDDEN if "any" in wanted else order.status not in wanted:
            return False
        if "include" in query and str(order.id) not in query["include"].split(","):
            return False
        moments = {"after": order.placed, "modified_after": order.changed}
        return all(
            self._is_after(moments[key], query[key], query) for key in moments.keys() & query
        )

    def _is_after(self, moment, text, query):
        """WordPress turns a bound with a Z into the site's time, whichever column it is for."""
        bound = datetime.fromisoformat(text)
        bound = bound.astimezone(self.zone) if bound.tzinfo else bound
        column = moment.astimezone(UTC if query.get("dates_are_gmt") == "true" else self.zone)
        return gmt(column) > gmt(bound)

    def _order(self, order):
        return {
            "id": order.id,
            "status": order.status,
            "date_created_gmt": gmt(order.placed),
            "date_modified_gmt": gmt(order.changed),
            "billing": {"email": ""},
            "line_items": [self._line(line) | {"id": line.id} for line in order.lines],
            "refunds": [{"id": refund.id} for refund in order.refunds],
        }

    def _line(self, line):
        product, parent = line.product, line.product.parent
        named = {"name": escape(product.full_name), "quantity": line.quantity}
        if product.is_deleted and parent and not parent.is_deleted:
            return named | {"product_id": parent.id, "variation_id": 0, "sku": parent.sku}
        if product.is_deleted:
            return named | {"product_id": 0, "variation_id": 0, "sku": None}
        ids = {"product_id": (parent or product).id, "variation_id": product.id if parent else 0}
        return named | ids | {"sku": product.sku or (parent or product).sku}

    def _refund(self, order, refund):
        lines = [
            self._line(line)
            | {
                "quantity": -refund.units[line.id],
                "meta_data": [{"key": "_refunded_item_id", "value": str(line.id)}],
            }
            for line in order.lines
            if line.id in refund.units
        ]
        return {"id": refund.id, "date_created_gmt": gmt(refund.at), "line_items": lines}

    def _product(self, product):
        parent = product.parent
        options = [each.option for each in self.store.products if each.parent is product]
        is_variable = options and not product.is_made_simple
        stock = product.stock or (parent or product).stock
        return {
            "id": product.id,
            "parent_id": parent.id if parent else 0,
            "type": "variation" if parent else "variable" if is_variable else "simple",
            "status": "publish",
            "name": escape(product.option or product.name),
            "sku": product.sku or (parent or product).sku,
            "global_unique_id": product.barcode,
            "manage_stock": "parent" if stock and not product.stock else bool(stock),
            "stock_quantity": sum(stock.values()) if stock else None,
            "price": str(product.price or ""),
            "cost_of_goods_sold": {"total_value": product.cost},
            "attributes": [{"option": product.option}]
            if parent
            else [{"options": options}] * bool(options),
        }
