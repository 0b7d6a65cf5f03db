"""Whether a review is due, and why."""

from datetime import date
from typing import Any

from tracker.core.enums import Period
from tracker.errors import InputError
from tracker.service.site import Site
from tracker.settings import Settings
from tracker.store.database import Connection
from tracker.store.ledger import imports
from tracker.store.state import reviews
from tracker.store.state.reviews import RELEASE, ReviewRow


def has_changes(connection: Connection) -> bool:
    """Whether the store holds facts or item settings that no finished review has taken in."""
    if last := reviews.latest(connection):
        return last.outdated or not last.finished_at
    return bool(imports.newest_id(connection))


def changed_settings(connection: Connection, settings: Settings) -> list[str]:
    """Those that the last review did not share, which make its figures useless to us."""
    from tracker.service.state.model_config import ModelConfig

    last = reviews.latest(connection)
    return ModelConfig(settings).changes_from(last.basis) if last else []


def stock_basis(settings: Settings) -> dict[str, Any]:
    """The settings that the stock books and the plans depend on."""
    figures = settings.stock.model_dump(exclude={"business_name", "deliver_to"})
    return {f"stock.{name}": value for name, value in figures.items()}


def stock_changes(settings: Settings, last: ReviewRow) -> list[str]:
    """Those of them that a review did not share."""
    now = stock_basis(settings)
    return [name for name in now if name not in last.basis or last.basis[name] != now[name]]


def plans_lag(site: Site) -> date | None:
    """The day of the last review, if it was by another release or under other settings of stock.

    Other settings make a rebuild, which is for the user or the daemon to ask for.
    """
    with site.database.reading() as connection:
        if last := reviews.latest(connection):
            changed = changed_settings(connection, site.settings)
            of_stock = all(name.startswith("stock.") for name in changed)
            if RELEASE in changed or (of_stock and stock_changes(site.settings, last)):
                return last.as_of
    return None


def is_outdated(connection: Connection, settings: Settings) -> bool:
    return has_changes(connection) or bool(changed_settings(connection, settings))


def is_ours_to_run(site: Site) -> bool:
    """Whether the daemon should review. One under way as of another day is someone's own choice."""
    with site.database.reading() as connection:
        last = reviews.latest(connection)
        someone_elses = last and not last.outdated and last.as_of != site.today()
        if changed_settings(connection, site.settings):
            return True
        return has_changes(connection) and not someone_elses


def reason(site: Site) -> str | None:
    """Says why the reports may lag behind the ledger or the settings, if they do."""
    with site.database.reading() as connection:
        last, changes = reviews.latest(connection), has_changes(connection)
        changed = changed_settings(connection, site.settings)
    if last is None:
        return "Nothing has been reviewed yet. Import a file, then run `tracker review`."
    if changed:
        return f"Since the last review, {' and '.join(changed)} changed. Run `tracker review`."
    if changes:
        return "There are changes that no review has taken in yet. Run `tracker review`."
    return None


def data_ends(last_day: date, today: date, settings: Settings) -> str | None:
    """Old data reviewed as of today shows nothing but gaps."""
    if (today - last_day).days <= settings.alerts.max_gap * settings.period.days:
        return None
    return (
        f"The data ends on {last_day}, {(today - last_day).days:,} days ago, so a review as of"
        " today finds everything overdue. To see how things stood then, run"
        " `tracker review --as-of latest`."
    )


def refuse_totals_too_long(connection: Connection, period: Period) -> None:
    longer = [grain for grain in Period if grain.is_longer_than(period)]
    if found := imports.first_with_totals(connection, longer):
        import_id, grain = found
        raise InputError(
            f'Import {import_id} holds sales per {grain}, which period = "{period}" cannot split.'
            f' Set period = "{grain}", or run `tracker undo {import_id}`.'
        )
