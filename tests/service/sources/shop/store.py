"""An online shop as its owner sees it. The mocks present it as each vendor's API would."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import count
from zoneinfo import ZoneInfo

from tests.web_server import Reply, WebServer

ZONE = ZoneInfo("Europe/Berlin")


@dataclass
class Product:
    id: int
    sku: str
    name: str
    stock: dict = field(default_factory=dict)  # by location; empty if it is not tracked
    cost: float = 0
    price: float = 0
    barcode: str = ""
    parent: "Product | None" = None
    option: str = ""
    is_gift_card: bool = False
    is_deleted: bool = False
    is_made_simple: bool = False  # after it has had variations

    @property
    def full_name(self):
        return f"{self.parent.name} - {self.option}" if self.parent else self.name


@dataclass
class Line:
    id: int
    product: Product
    quantity: int
    sku_then: str
    ships_from: dict | None = None  # by default, the first location


@dataclass
class Refund:
    id: int
    at: datetime
    units: dict  # by line id
    was_shipped: bool = True


@dataclass
class Order:
    id: int
    placed: datetime
    changed: datetime
    lines: list
    status: str = "completed"
    refunds: list = field(default_factory=list)
    till: str = ""
    is_test: bool = False

    def kept(self, line):
        return line.quantity - sum(refund.units.get(line.id, 0) for refund in self.refunds)


class Store:
    def __init__(self, now=datetime(2026, 11, 10, 5, tzinfo=UTC)):
        self.now, self.locations = now, ["Main"]
        self.products, self.orders = [], {}
        # A location is known here by its first name, which is the one that its orders keep.
        self.renamed, self.services, self.closed = {}, set(), set()
        self.ids, self.line_ids = count(1), count(1)

    def wait(self, **time):
        self.now += timedelta(**time)

    def product(self, sku, name="", **more):
        self.products.append(Product(next(self.ids), sku, name or sku.title(), **more))
        return self.products[-1]

    def sell(self, *pairs, days_ago=0, **more):
        """Each pair is a product and its units."""
        moment = self.now - timedelta(days_ago)
        lines = [Line(next(self.line_ids), product, n, product.sku) for product, n in pairs]
        order = Order(next(self.ids), moment, moment, lines, **more)
        self.orders[order.id] = order
        return order

    def refund(self, order, units, **more):
        """`units` is of the first line."""
        returned = {order.lines[0].id: units} if units else {}
        order.refunds.append(Refund(next(self.ids), self.now, returned, **more))
        order.changed = self.now

    def change(self, order, **values):
        vars(order).update(values, changed=self.now)

    def add_line(self, order, product, units):
        order.lines.append(Line(next(self.line_ids), product, units, product.sku))

    def meddle(self, dice):
        """One thing that a customer or the owner might do."""
        order = dice.choice([None, *self.orders.values()][-25:])
        deed = dice.choice(["sell", "sell", "sell", "edit", "refund", "cancel", "delete"])
        if deed == "sell" or order is None:
            goods = dice.sample(self.products, dice.randint(1, 3))
            self.sell(*((product, dice.randint(1, 5)) for product in goods))
        elif deed == "edit":
            order.lines[-1].quantity += dice.randint(1, 3)
            self.change(order)
        elif deed == "refund":
            self.refund(order, dice.randint(0, order.kept(order.lines[0])))
        elif deed == "cancel":
            self.change(order, status="cancelled")
        else:
            del self.orders[order.id]

    def net_sales(self):
        """By SKU and day: what the ledger has to end with."""
        totals = Counter()
        for order in self.orders.values():
            for line in order.lines if order.status == "completed" else ():
                totals[line.product.sku, order.placed.astimezone(ZONE).date()] += line.quantity
                for refund in order.refunds:
                    day = refund.at.astimezone(ZONE).date()
                    totals[line.product.sku, day] -= refund.units.get(line.id, 0)
        return {key: total for key, total in totals.items() if total}


class Mock(WebServer):
    """`trouble` is called before each request, and may name a fault: "busy" or "cut"."""

    def __init__(self, store):
        super().__init__()
        self.store, self.trouble = store, lambda: None

    def clock(self):
        return self.store.now

    def answer(self, request):
        fault = self.trouble()
        if fault == "busy":
            return Reply(b"Slow down", 429, {"Retry-After": "2"})
        reply = self.serve(request)
        reply.cut = fault == "cut"
        return reply
