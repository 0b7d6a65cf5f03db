"""Suppliers' terms, beside the lead times that their deliveries show."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from tracker.core.format import listed, settings_changed
from tracker.core.routes import route_ends
from tracker.core.text import check_text, match_key
from tracker.options import ImportOptions, Upload
from tracker.records import Supplier
from tracker.service.actions.action import acting
from tracker.service.catalogue import checked
from tracker.service.site import Site
from tracker.service.terms.deliveries import with_learned
from tracker.settings.supplier import SupplierTerms
from tracker.store.orders import suppliers
from tracker.store.state import reviews


def listing(site: Site) -> list[Supplier]:
    """Those with terms, and those that an item names."""
    with site.database.reading() as connection:
        last = reviews.latest(connection)
        found = with_learned(connection, last.as_of if last else site.today())
        for name, count in suppliers.named_by_items(connection).items():
            known = found.get(match_key(name), Supplier(name))
            found[match_key(name)] = replace(
                known, name=known.name or name, items=known.items + count
            )
    return [found[key] for key in sorted(found) if found[key].name and not route_ends(key)]


def set_terms(site: Site, name: str, values: Mapping[str, Any]) -> Supplier:
    """A value of None takes a term away."""
    name = check_text(name, "The supplier's name")
    _apply(site, [(name, checked(SupplierTerms, values, name))])
    return next(each for each in listing(site) if match_key(each.name) == match_key(name))


def import_terms(site: Site, upload: Upload, options: ImportOptions) -> int:
    """A row per supplier. An empty cell changes nothing."""
    from tracker import ingest
    from tracker.service.imports.files import context_for

    fields = {
        "supplier": ingest.Field("name, company, company name", required=True),
        "lead_time_days": ingest.Field(number=True, beside=r"(?i)d(ays?)?$"),
        "order_days": ingest.Field("order day, order on, ordering days"),
        "order_every_days": ingest.Field(number=True, beside=r"(?i)d(ays?)?$"),
        "minimum_value": ingest.Field(
            "minimum order value, min order value, min value, minimum spend, minimum order",
            number=True,
            beside=r"[$€£¥]",
        ),
        "email": ingest.Field("e mail, mail, email address, order email"),
        "address": ingest.Field("postal address"),
        "closed": ingest.Field("closures"),
    }
    changes = []
    rows = ingest.read_records(upload.content, context_for(site, upload.name, options), fields)
    for row in rows.iter_rows(named=True):
        where, name = row.pop("where"), row.pop("supplier")
        given = {term: value for term, value in row.items() if value is not None}
        changes.append(
            (check_text(name, f"{where}: the name"), checked(SupplierTerms, given, where))
        )
    _apply(site, changes)
    return len({match_key(name) for name, _ in changes})


def _apply(site: Site, changes: Sequence[tuple[str, Mapping[str, Any]]]) -> None:
    with acting(site) as action:
        named = {match_key(name): name for name, _ in changes}
        before = suppliers.stated(action.connection)
        action.will_write("suppliers", name_key=named)
        for name, values in changes:
            suppliers.change(action.connection, name, values)
        if len(changes) == 1:
            [(name, values)] = changes
            old = asdict(before.get(match_key(name), Supplier(name)))
            action.did(f"Supplier {name}: {settings_changed(old, values) or 'added'}")
        else:
            action.did(f"Changed the terms of {listed([*named.values()])}")
