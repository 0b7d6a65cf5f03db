"""Suppliers, locations that supply others, and orders from either."""

from collections.abc import Mapping, Sequence
from datetime import date

from tracker.api.base import Base
from tracker.api.files import File
from tracker.options import ImportOptions, LineKey, Upload
from tracker.records import Location, Order, OrderDocument, OrderLine, Supplier
from tracker.results import ImportResult, Placement


class Orders(Base):
    def suppliers(self) -> list[Supplier]:
        from tracker.service.stock import suppliers

        return suppliers.listing(self.site)

    def set_supplier(self, name: str, **terms: object) -> Supplier:
        """Takes the stated fields of `Supplier`. None takes a term away."""
        from tracker.service.stock import suppliers

        return suppliers.set_terms(self.site, name, terms)

    def import_suppliers(self, file: File, options: ImportOptions | None = None) -> int:
        """Returns how many suppliers the file described."""
        from tracker.service.stock import suppliers

        return suppliers.import_terms(self.site, Upload.of(file), options or ImportOptions())

    def locations(self) -> list[Location]:
        from tracker.service.stock import locations

        return locations.listing(self.site)

    def set_location(self, name: str, **terms: object) -> Location:
        """Takes `supplied_from`, `lead_time_days`, `order_days` and `order_every_days`.

        None takes one away. With `supplied_from="none"` it buys for itself, and is not asked about.
        """
        return self.set_locations([name], **terms)[0]

    def set_locations(self, names: Sequence[str], **terms: object) -> list[Location]:
        """`set_location` for several, as one entry in the history."""
        from tracker.service.stock import locations

        return locations.set_terms(self.site, names, terms)

    def transfer(
        self,
        item: str,
        quantity: float,
        source: str,
        destination: str,
        *,
        once_key: str | None = None,
    ) -> Placement:
        """Places a transfer that is not on the order list, from any location to any other."""
        from tracker.service.stock import orders

        return orders.transfer(self.site, item, quantity, source, destination, once_key)

    def place_orders(
        self, lines: Sequence[OrderLine], *, seen: int | None = None, once_key: str | None = None
    ) -> Placement:
        """Makes an order for each supplier or route of these lines of `reorder`, dated today.

        A line whose item has been ordered since the list was made is left out, so the same list
        can be placed twice, or by two people at once. Nothing is sent to a supplier. A transfer
        leaves its source now, and raises `ConflictError` if that holds too little.
        """
        from tracker.service.stock import orders

        return orders.place(self.site, lines, seen=seen, once_key=once_key)

    def record_order(self, lines: Sequence[OrderLine]) -> ImportResult | None:
        """`place_orders`, for a caller who wants the import. None if nothing was ordered."""
        return self.place_orders(lines).result

    def orders(
        self, item: str | None = None, location: str | None = None, *, history: bool = False
    ) -> list[Order]:
        """The lines that are still open. With `history`, all of them."""
        from tracker.service.stock import orders

        return orders.listing(self.site, item, location, history=history)

    def order_document(self, order_id: int) -> OrderDocument:
        from tracker.service.stock import documents

        return documents.document(self.site, order_id)

    def receive_order(
        self,
        order_id: int,
        quantities: Mapping[LineKey, float] | None = None,
        *,
        date: date | None = None,
        note: str = "",
        once_key: str | None = None,
        seen: Mapping[LineKey, float] | None = None,
        cancel_rest: bool = False,
        sure: bool = False,
        expires: Mapping[LineKey, date] | date | None = None,
    ) -> ImportResult:
        """Records a delivery: all that is open, or so much of each item.

        It raises `ConflictError` if an item has nothing open, or not what was `seen` to be. Unless
        the caller is `sure`, far too much or the same again today raises `DoubtfulError`.
        """
        from tracker.service.stock import receiving

        came = receiving.Delivery(quantities, date, note, seen, cancel_rest, sure, expires)
        return receiving.receive(self.site, order_id, came, once_key)

    def correct_receipt(
        self, order_id: int, item: LineKey, quantity: float, *, receipt: int | None = None
    ) -> ImportResult:
        """Says how much of an item really came in a delivery. By default, in its last."""
        from tracker.service.stock import receiving

        return receiving.correct(self.site, order_id, item, quantity, receipt)

    def cancel_order(self, order_id: int, *items: LineKey, undo: bool = False) -> None:
        """Ends what is still open of the order, or of some of its items."""
        from tracker.service.stock import orders

        orders.cancel(self.site, order_id, items, undo=undo)

    def set_order(self, order_id: int, *items: LineKey, due: date) -> None:
        """Gives what is still open a new due date."""
        from tracker.service.stock import orders

        orders.move(self.site, order_id, due, items)
