"""Gives new order lines the lead times that they were ordered under."""

from tracker.service.site import Site
from tracker.store import locations
from tracker.store.database import Connection
from tracker.store.orders import listing, placing, transfers


def fix_lead_times(connection: Connection, site: Site, import_id: int, *, placed: bool) -> None:
    """A line keeps the lead time that its item or supplier stated or, from today, was known for.

    Where nobody has said how long it takes, a line that was not `placed` from the order list
    follows the item's lead time, so that past orders can be imported before that is known.
    """
    if not (whole_of := listing.wholes_of_import(connection, import_id)):
        return
    import numpy as np

    from tracker.service.terms.deliveries import with_learned
    from tracker.service.terms.lead_times import LEARNED, SITES, lead_times
    from tracker.store.state.terms import own_terms

    wholes, today = sorted(set(whole_of.values())), site.today()
    own = own_terms(connection, np.array(wholes))
    lead = lead_times(own, with_learned(connection, today, own.by_supplier[0]), site.settings.stock)
    of_whole = dict(zip(wholes, zip(lead.days.tolist(), lead.source, strict=True), strict=True))
    stated, learned = {}, {}
    for id_, whole in whole_of.items():
        days, source = of_whole[whole]
        if source == LEARNED:
            learned[id_] = days
        elif placed or source != SITES:
            stated[id_] = days
    placing.set_lead_times(connection, import_id, stated)
    placing.set_lead_times(connection, import_id, learned, ordered_on=today)
    _of_moves(connection, import_id)


def _of_moves(connection: Connection, import_id: int) -> None:
    """Stock from elsewhere than an item's source takes its location's lead time, or else a day."""
    if moved := transfers.from_elsewhere(connection, import_id):
        stated = {key: each.lead_time_days for key, each in locations.stated(connection).items()}
        days = {id_: 1 if (own := stated.get(key)) is None else own for id_, key in moved.items()}
        placing.set_lead_times(connection, import_id, days)
