"""Does all that a user can, in any order, and checks after each step what must always hold.

TRACKER_TEST_LONG=1 runs it at length, and TRACKER_TEST_SEED gives it other steps.
"""

import os
from collections import Counter
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from tests.anything.rebuilding import rebuilt
from tests.anything.views import check_that_they_agree
from tests.shop import Shop, day, everything
from tests.sizes import IS_LONG
from tests.web.visiting import visit
from tracker import ConflictError, ImportOptions, InputError, Kind
from tracker.options import Upload

SOLD = {"A": 10, "B": 4, "C": 1}  # a day
CHAIN = {"KIT", "PART"}
STOCK_OF_CHAIN = {
    ("KIT", "Depot"): 130,
    ("KIT", "North"): 90,
    ("KIT", "South"): 26,
    ("PART", "Depot"): 5000,
}
pick = st.sampled_from
ITEMS = pick(["A", "B", "C", "COUNTED", "NEW"])
SUPPLIERS = pick(["Mill", "mill", "Farm"])
QUANTITIES = pick([40, 5, 0, 120, 12.5, 900])
DAYS_AGO = pick([0, 0, 0, 1, 3, 9])
ANY = st.integers(0, 50)  # picks among things that there are by then
REGRET = pick([False, False, False, True])
SITES = pick([{}, {"closed_days": ["sunday"]}, {"period": "day", "alerts": {"max_gap": 9}}])
ITEM_SETTINGS = pick(
    [
        {"supplier": "Farm"},
        {"supplier": "mill", "pack_size": 12},
        {"lead_time_days": 2},
        {"lead_time_days": 30},
        {"min_stock": 20},
        {"max_stock": 90},
        {"min_stock": 30, "max_stock": 150},
        {"min_stock": None, "max_stock": None},
        {"minimum_order": 600},
        {"unit_cost": 3, "unit": "kg"},
        {"order_every_days": 14},
        {"expected_demand": 20},
        {"like": "A"},
        {"alpha": 0.5},
        {"method": "ses"},
        {"demand_from": "counts"},
        {"shelf_life_days": 1},
        {"shelf_life_days": 6},
        {"shelf_life_days": None},
        {"price": 4, "unit_cost": 3},
        {"retired": True},
        {"retired": False},
        {"supplier": None},
        {"supplied_from": "Depot"},
        {"supplied_from": "none"},
    ]
)
PLACES = pick(["Depot", "North", "South"])
LOCATION_TERMS = pick(
    [
        {"supplied_from": "Depot"},
        {"supplied_from": "north", "lead_time_days": 0},
        {"supplied_from": None},
        {"order_days": "tue,fri"},
        {"order_every_days": 14, "lead_time_days": 5},
    ]
)
SUPPLIER_TERMS = pick(
    [
        {"lead_time_days": 3},
        {"lead_time_days": None},
        {"order_days": "mon,thu"},
        {"order_every_days": 14},
        {"closed": f"{day(44)}..{day(55)}"},
        {"closed": None},
    ]
)
STOCK_SETTINGS = pick(
    [
        {},
        {"service_level": 0.7},
        {"lead_time_days": 3},
        {"order_every_days": 3},
        {"backorders": True},
        {"aim": "profit"},
        {"aim": "profit", "shelf_life_days": 9},
    ]
)


class Business(RuleBasedStateMachine):
    """Five weeks of sales and of counts lie behind it, and two orders are under way.

    Beside these items, a depot makes KIT of PART, and supplies it to two shops.
    """

    @initialize(site=SITES)
    def open(self, site):
        self.stack, self.settings, self.reached = ExitStack(), dict(site), 34
        folder = Path(self.stack.enter_context(TemporaryDirectory()))
        self.shop = shop = self.stack.enter_context(Shop("sqlite:///tracker.db", folder, **site))
        shop.today = day(35)
        self._sell(0, 34)
        counts = [("COUNTED", day(n), 200 - 4 * n) for n in (13, 20, 27, 34)]
        shop.load("item,date,on hand", [*counts, ("A", day(30), 150), ("B", day(34), 30)])
        shop.import_items(Upload("items.csv", b"item,supplier,cost\nA,Mill,2\nB,Mill,1\n"))
        shop.set_item("NEW", expected_demand=7)
        shop.load(
            "item,date,ordered", [("A", day(31), 80), ("COUNTED", day(26), 40)], kind=Kind.ORDERS
        )
        stock = [(*key, day(34), n) for key, n in STOCK_OF_CHAIN.items()]
        shop.load("item,location,date,on hand", stock)
        shop.set_recipe("KIT", {"PART": 2})
        shop.set_locations(["North", "South"], supplied_from="Depot", lead_time_days=2)
        shop.review(mail=False)
        self.state, self.dated = None, set()
        self.client = self.stack.enter_context(visit(shop))

    def teardown(self):
        if hasattr(self, "stack"):
            self.stack.close()

    # ---- Time, files and reviews

    @rule(days=pick([1, 1, 2, 7, 16]), with_sales=st.booleans(), reviewed=pick([True, True, False]))
    def let_days_pass(self, days, with_sales, reviewed):
        self.shop.today += timedelta(days)
        if with_sales:
            yesterday = (self.shop.today - day(1)).days
            self._sell(self.reached + 1, yesterday)
            self.reached = yesterday
        if reviewed:
            self.shop.review()

    @rule(days_ago=pick([0, 0, 1, 8]))
    def review(self, days_ago):
        orders = self._open_orders()
        self.shop.review(self._day(days_ago))
        assert days_ago == 0 or self._open_orders() == orders

    @rule(
        kind=pick([Kind.COUNTS, Kind.RECEIPTS, Kind.ADJUSTMENTS, Kind.ORDERS, Kind.OPEN_ORDERS]),
        rows=st.dictionaries(ITEMS, QUANTITIES, min_size=1, max_size=2),
        days_ago=DAYS_AGO,
        name=pick(["north.csv", "south.csv"]),
        regret=REGRET,
    )
    def import_a_file(self, kind, rows, days_ago, name, regret):
        sign = -1 if kind is Kind.ADJUSTMENTS else 1
        text = "\n".join(["item,quantity", *(f"{i},{sign * q}" for i, q in rows.items())])
        with self._doing(regret):
            options = ImportOptions(kind=kind, day=self._day(days_ago))
            self.shop.import_file(Upload(name, text.encode()), options)
            self.shop.catch_up()

    # ---- Typed facts

    @rule(item=ITEMS, quantity=QUANTITIES, days_ago=DAYS_AGO, regret=REGRET)
    def count(self, item, quantity, days_ago, regret):
        with self._doing(regret):
            self.shop.record(item, quantity, kind=Kind.COUNTS, date=self._day(days_ago))

    @rule(
        item=ITEMS,
        kind=pick([Kind.RECEIPTS, Kind.USAGE, Kind.ADJUSTMENTS, Kind.ORDERS, Kind.SALES]),
        quantity=QUANTITIES,
        days_ago=DAYS_AGO,
        note=pick(["", "DN1"]),
        location=pick(["", "", "", "Van"]),
        regret=REGRET,
    )
    def record(self, item, kind, quantity, days_ago, note, location, regret):
        more = {"note": note * (kind is Kind.RECEIPTS), "location": location, "add": True}
        with self._doing(regret):
            self.shop.record(item, quantity, kind=kind, date=self._day(days_ago), **more)

    @rule(
        item=ITEMS,
        kind=pick([Kind.COUNTS, Kind.RECEIPTS]),
        quantity=QUANTITIES,
        days_ago=DAYS_AGO,
        keeps=pick([0, 2, 10, 200, -4]),
        regret=REGRET,
    )
    def give_an_expiry_date(self, item, kind, quantity, days_ago, keeps, regret):
        dates = {"date": self._day(days_ago), "expires": self._day(-keeps)}
        with self._doing(regret):
            self.shop.record(item, quantity, kind=kind, **dates)
            self.dated.add(item)

    # ---- Orders

    @rule(which=ANY, quantity=pick([None, 76, 24]), regret=REGRET)
    def order(self, which, quantity, regret):
        with self._doing(regret, moves_stock=False):
            lines = self.shop.reorder()
            if quantity:
                line = _one_of(self.shop.reorder(everything=True), which)
                lines = [replace(line, order_quantity=quantity)]
            placed = self.shop.place_orders(lines)
            assert [o.quantity for o in sorted(placed.orders, key=_key)] == [
                line.order_quantity for line in sorted(lines, key=_key)
            ]
            if all(order.open and order.status != "lapsed" for order in placed.orders):
                assert self.shop.place_orders(lines).orders == []

    @precondition(lambda self: self.shop.orders())
    @rule(which=ANY, share=pick([1, 1, 0.5, 1.1, 10]), cancel_rest=st.booleans(), regret=REGRET)
    def receive(self, which, share, cancel_rest, regret):
        """Two people save the same form."""
        with self._doing(regret):
            lines = self.shop.orders()
            line = _one_of(lines, which)
            was_open = sum(x.open for x in lines if (x.id, _key(x)) == (line.id, _key(line)))
            came, before = was_open * share, self._received()
            form = {"seen": {_key(line): was_open}, "cancel_rest": cancel_rest, "sure": True}
            self.shop.receive_order(line.id, {_key(line): came}, **form)
            with pytest.raises(ConflictError, match="has changed"):
                self.shop.receive_order(line.id, {_key(line): came}, **form)
            assert self._received() == pytest.approx(before + came)

    @rule(which=ANY, quantity=QUANTITIES, regret=REGRET)
    def correct(self, which, quantity, regret):
        ids = sorted({line.id for line in self.shop.orders(history=True) if line.received})
        found = [(id_, each) for id_ in ids for each in self.shop.order_document(id_).receipts]
        if found:
            order_id, receipt = _one_of(found, which)
            with self._doing(regret):
                before = self._received()
                self.shop.correct_receipt(order_id, _key(receipt), quantity, receipt=receipt.id)
                assert self._received() == pytest.approx(before - receipt.quantity + quantity)

    @precondition(lambda self: self.shop.orders(history=True))
    @rule(which=ANY, what=pick(["cancel", "open again", "move"]), regret=REGRET)
    def change_an_order(self, which, what, regret):
        with self._doing(regret):
            line = _one_of(self.shop.orders(history=True), which)
            if what == "move":
                self.shop.set_order(line.id, due=self.shop.today + timedelta(which))
            else:
                self.shop.cancel_order(line.id, undo=what == "open again")

    # ---- Transfers and making

    @rule(source=PLACES, to=PLACES, quantity=QUANTITIES, regret=REGRET)
    def transfer(self, source, to, quantity, regret):
        with self._doing(regret):
            held = self._in_chain("KIT").get(source)
            self.shop.transfer("KIT", quantity, source, to)
            assert held is None or quantity <= held

    @rule(source=PLACES, to=PLACES, quantity=pick([40, 5, 3]), days_ago=DAYS_AGO, regret=REGRET)
    def import_transfers(self, source, to, quantity, days_ago, regret):
        with self._doing(regret):
            row = "KIT", self._day(days_ago), source, to, quantity
            self.shop.load("item,date,from,to,quantity", [row], kind=Kind.TRANSFERS, add=True)
            self.shop.catch_up()

    @rule(
        what=pick([("KIT", "Depot"), ("KIT", "Depot"), ("C", ""), ("NEW", "")]),
        quantity=QUANTITIES,
        days_ago=DAYS_AGO,
        regret=REGRET,
    )
    def make(self, what, quantity, days_ago, regret):
        more = {"date": self._day(days_ago), "location": what[1], "add": True}
        with self._doing(regret):
            self.shop.record(what[0], quantity, kind=Kind.MADE, **more)

    @rule(
        item=pick(["KIT", "KIT", "PART"]),
        at=PLACES,
        quantity=QUANTITIES,
        days_ago=DAYS_AGO,
        regret=REGRET,
    )
    def count_in_the_chain(self, item, at, quantity, days_ago, regret):
        with self._doing(regret):
            self.shop.record(
                item, quantity, kind=Kind.COUNTS, date=self._day(days_ago), location=at
            )

    @rule(name=PLACES, terms=LOCATION_TERMS, regret=REGRET)
    def set_a_location(self, name, terms, regret):
        with self._doing(regret):
            self.shop.set_location(name, **terms)

    @rule(
        item=pick(["KIT", "PART"]),
        at=pick([None, "Depot", "South"]),
        values=ITEM_SETTINGS,
        regret=REGRET,
    )
    def set_an_item_of_the_chain(self, item, at, values, regret):
        with self._doing(regret):
            self.shop.set_item(item, at, **values)

    # ---- The catalogue and the settings

    @rule(item=ITEMS, values=ITEM_SETTINGS, regret=REGRET)
    def set_an_item(self, item, values, regret):
        harmless = values.keys() <= {"min_stock", "max_stock", "minimum_order", "unit_cost", "unit"}
        with self._doing(regret, moves_stock=not harmless):
            self.shop.set_item(item, **values)

    @rule(name=SUPPLIERS, terms=SUPPLIER_TERMS, regret=REGRET)
    def set_a_supplier(self, name, terms, regret):
        with self._doing(regret):
            self.shop.set_supplier(name, **terms)

    @rule(stock=STOCK_SETTINGS)
    def change_the_settings(self, stock):
        self.settings["stock"] = stock
        self.shop.configure(stock=stock)
        self.shop.reorder()

    @rule(old=ITEMS, new=ITEMS, regret=REGRET)
    def merge_or_part(self, old, new, regret):
        with self._doing(regret):
            if any(merge.old == old for merge in self.shop.merges()):
                self.shop.unmerge_items(old)
            else:
                self.shop.merge_items(old, new)

    @rule(
        item=ITEMS,
        component=ITEMS,
        quantity=pick([0.5, 2, 0]),
        days_ago=pick([None, None, 9, 400]),
        regret=REGRET,
    )
    def set_a_recipe(self, item, component, quantity, days_ago, regret):
        with self._doing(regret):
            self.shop.set_recipe(
                item, {component: quantity}, since=days_ago and self._day(days_ago)
            )

    @rule(
        items=st.lists(ITEMS, max_size=1),
        begins=pick([1, -10, 0, 9]),
        uplift=pick([3, 0, None]),
        regret=REGRET,
    )
    def add_an_event(self, items, begins, uplift, regret):
        first = self.shop.today + timedelta(begins)
        with self._doing(regret):
            name = f"Fair {len(self.shop.history())}"
            self.shop.add_event(name, first, first + timedelta(4), items=items, uplift=uplift)

    @precondition(lambda self: self.shop.events())
    @rule(which=ANY, regret=REGRET)
    def remove_an_event(self, which, regret):
        with self._doing(regret):
            self.shop.remove_event(_one_of(self.shop.events(), which).id)

    @rule(which=ANY)
    def undo_anything(self, which):
        with self._doing(regret=False):
            self.shop.undo(_one_of(self.shop.history(), which).id)

    # ---- What must always hold

    @invariant()
    def all_that_must_hold_does(self):
        state = everything(self.shop), self.shop.history(), self.shop.today
        if state != self.state:
            self.state = state
            check_that_they_agree(self.shop, self.client)
            self._no_line_has_more_open_than_is_missing()
            if not self.shop.pending_review():
                self._stock_is_conserved()
                self._the_chain_has_what_came_less_what_went()
                self._no_more_is_sent_than_is_held()
                with rebuilt(self.shop, self.settings) as copy:
                    assert state[0] == everything(copy)

    def _stock_is_conserved(self):
        """Where nothing had to be guessed, it is the last count, plus what came, less what went."""
        shop = self.shop
        linked = {code for merge in shop.merges() for code in (merge.old, merge.new)}
        linked |= {line.component for line in shop.recipes(history=True)}
        linked |= {item.item for item in shop.items() if item.demand_from}
        facts = [fact for fact in shop.ledger() if fact.date <= shop.overview().as_of]
        linked |= {fact.item for fact in facts if fact.location or fact.kind is Kind.USAGE} | CHAIN
        for line in shop.reorder(everything=True):
            if line.last_counted and not line.estimated and line.item not in linked:
                own = [fact for fact in facts if fact.item == line.item]
                balances = _balances(own, line.last_counted, shop.settings.stock)
                if self._spoils(line):  # then some may have expired, but none can have appeared
                    assert line.on_hand <= max(balances) + 1e-6
                else:
                    assert line.on_hand in map(pytest.approx, balances)

    def _the_chain_has_what_came_less_what_went(self):
        """On shelves and on the way, while nothing is recounted, spoilt, guessed or oversold."""
        shop, as_of = self.shop, self.shop.overview().as_of
        facts = [fact for fact in shop.ledger() if fact.item in CHAIN]
        lines = [line for line in shop.reorder(everything=True) if line.item in CHAIN]
        since = [fact for fact in facts if fact.date > day(34)]
        if (
            sum(fact.kind is Kind.COUNTS for fact in facts) > len(STOCK_OF_CHAIN)
            or any(f.date <= day(34) and f.kind in (Kind.MADE, Kind.TRANSFERS) for f in facts)
            or any(f.date > as_of for f in facts)
            or any(x.estimated or not x.on_hand or self._spoils(x) for x in lines)
            or any(i.demand_from or i.retired for code in CHAIN for i in shop.items(code))
            or any(a.kind == "stockout" for a in shop.alerts("KIT", history=True))
        ):
            return

        def total(item, *kinds):
            return sum(f.quantity for f in since if f.item == item and f.kind in kinds)

        orders = shop.orders(history=True)
        for item in CHAIN:
            opening = sum(n for (code, _), n in STOCK_OF_CHAIN.items() if code == item)
            bought = sum(o.received for o in orders if o.item == item and not o.supplied_from)
            on_the_way = sum(o.open for o in orders if o.item == item and o.supplied_from)
            change = total(item, Kind.MADE) - total(item, Kind.SALES)
            if item == "PART" and not shop.items("KIT", "Depot")[0].supplier:
                change -= (
                    2
                    * total("KIT", Kind.MADE)
                    * (not shop.reorder("KIT", "Depot")[0].supplied_from)
                )
            there = sum(self._in_chain(item).values())
            assert there + on_the_way == pytest.approx(opening + bought + change)

    def _no_more_is_sent_than_is_held(self):
        sent = Counter()
        for line in self.shop.reorder():
            sent[line.item, line.supplied_from] += line.order_quantity * bool(line.supplied_from)
        for (item, source), quantity in (+sent).items():
            held = self._in_chain(item)[source]
            assert held is None or quantity <= held + 1e-6

    def _in_chain(self, item):
        return {line.location: line.on_hand for line in self.shop.reorder(item)}

    def _spoils(self, line):
        [item] = self.shop.items(*_key(line))
        life = item.shelf_life_days or self.shop.settings.stock.shelf_life_days
        return life or line.item in self.dated

    def _no_line_has_more_open_than_is_missing(self):
        for line in self.shop.orders(history=True):
            assert 0 <= line.open <= max(line.quantity - line.received, 0) + 1e-6

    # ---- Helpers

    @contextmanager
    def _doing(self, regret, *, moves_stock=True):
        """It is one entry, or is refused and changes nothing. Its undo restores all."""
        shop = self.shop
        before, entries, _ = self.state
        if regret or not moves_stock:
            shop.review(mail=False)
            before = everything(shop)
        try:
            yield
        except InputError:
            assert (everything(shop), shop.history()) == (before, entries)
            return
        new = [entry for entry in shop.history() if entry.id > entries[0].id]
        assert len(new) <= 1
        if not moves_stock:
            assert _counted_stock(everything(shop)) == _counted_stock(before)
        if regret and new:
            shop.undo(new[0].id)
            if shop.pending_review() or new[0].what.startswith("Imported"):
                shop.review(mail=False)
            assert everything(shop) == before

    def _sell(self, first, last):
        days = range(first, last + 1)
        rows = [(item, n, rate + n % 3) for item, rate in SOLD.items() for n in days]
        self.shop.sell(rows, first, last)
        rows = [("KIT", at, day(n), 2 + n % 3) for at in ("North", "South") for n in days]
        self.shop.load("item,location,date,sold", rows, feed="shops")

    def _day(self, days_ago):
        return self.shop.today - timedelta(days_ago)

    def _received(self):
        return sum(fact.quantity for fact in self.shop.ledger() if fact.kind is Kind.RECEIPTS)

    def _open_orders(self):
        return Counter((line.id, _key(line), line.open) for line in self.shop.orders())


def _balances(facts, counted, stock):
    """What can be on hand. A count may or may not hold a delivery of that day or just after."""
    facts = [replace(f, kind=Kind.RECEIPTS) if f.kind is Kind.MADE else f for f in facts]
    effect = {Kind.RECEIPTS: 1, Kind.ADJUSTMENTS: 1, Kind.SALES: -1}
    [count] = [f.quantity for f in facts if (f.kind, f.date) == (Kind.COUNTS, counted)]
    found = {count + sum(effect.get(f.kind, 0) * f.quantity for f in facts if f.date > counted)}
    on_the_day = [f for f in facts if f.date == counted]
    if came := sum(f.quantity for f in on_the_day if f.kind is Kind.RECEIPTS):
        sold = sum(f.quantity for f in on_the_day if f.kind is Kind.SALES)
        found |= {each + max(came - sold, -count) for each in found}
    for fact in facts:
        if fact.kind is Kind.RECEIPTS and 0 < (fact.date - counted).days <= 3:
            found |= {each - fact.quantity for each in found}
    return [each if stock.backorders else max(each, 0) for each in found]


def _counted_stock(state):
    lines = (line for line in state["plans"] if not line["estimated"])
    lines = (line for line in lines if line["last_counted"] and line["item"] not in CHAIN)
    return {(line["item"], line["location"]): line["on_hand"] for line in lines}


def _one_of(things, number):
    return things[number % len(things)]


def _key(line):
    return line.item, line.location


def test_whatever_is_done_in_whatever_order():
    size = {"max_examples": 40, "stateful_step_count": 25}
    if not IS_LONG:
        size = {"max_examples": 3, "stateful_step_count": 10}
    # Shrinking a failure would take hours, and its steps are printed as they are.
    chosen = settings(
        **size, phases=[Phase.generate], derandomize=False, report_multiple_bugs=False
    )
    seeded = seed(int(os.environ.get("TRACKER_TEST_SEED", 1)))(Business)
    run_state_machine_as_test(seeded, settings=chosen)
