"""Takes an import's facts, receipts and orders back out of the store."""

from tracker.core.fact_kinds import Kind
from tracker.errors import InputError
from tracker.records import Import
from tracker.service.actions.action import Action
from tracker.store import links
from tracker.store.database import Connection
from tracker.store.ledger import imports, undo
from tracker.store.orders import listing, placing, receipts, suppliers, transfers
from tracker.store.state import reviews


def take_back(action: Action, record: Import) -> Import:
    """Refuses if something that was done since rests on it."""
    connection, kinds, touched = action.connection, record.kind.split(","), action.touched
    _refuse_if_built_on(connection, record)
    ids = set(listing.wholes_of_import(connection, record.id))
    its_lines = listing.of_import(record.id) | transfers.received_in(record.id)
    ids.update(transfers.revise_sources(connection, its_lines))
    touched.supplier_keys |= suppliers.of_items(connection, list(ids), action.site.today())
    if record.first_day and record.last_day:
        lines = receipts.take_back(connection, record.id)
        ids.update(undo.take_back(connection, record.id, record.first_day, record.last_day))
        receipts.revive_repeats(connection, lines)
    imports.uncover(connection, record.id)
    undone = imports.change(connection, record.id, undone=True)
    if Kind.ORDERS in kinds and record.first_day and record.last_day:
        feed_id = imports.feed_id(connection, record.feed, Kind.ORDERS)
        placing.follow_facts(connection, feed_id, record.first_day, record.last_day)
    if Kind.OPEN_ORDERS in kinds:
        feed_id = imports.feed_id(connection, record.feed, Kind.OPEN_ORDERS)
        placing.follow_reports(connection, feed_id)
    links.pass_on_news(connection)
    # Sales and reports also speak for the items that they do not name.
    if {Kind.SALES, Kind.OPEN_ORDERS} & set(kinds):
        reviews.outdate(connection)
    else:
        touched.item_ids |= ids
        touched.range_changed = True
    return undone


def _refuse_if_built_on(connection: Connection, record: Import) -> None:
    if later := receipts.last_correction(connection, record.id):
        raise InputError(f"Entry {later} has corrected that delivery since. Undo that one first.")
    if received := receipts.last_for_lines_of(connection, record.id):
        order_id, later = received
        raise InputError(
            f"Order {order_id} has been received, in entry {later}. Undo that delivery first, or"
            " cancel what is still open."
        )
