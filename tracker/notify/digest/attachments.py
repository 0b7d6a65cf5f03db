"""The lists that travel with a digest."""

import io
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from tracker.core.export import by_column, columns_of, csv_header, csv_rows
from tracker.notify.digest.news import OrderList
from tracker.records import Alert, OrderLine

# Many servers refuse a mail of over 10 MB.
ZIP_ABOVE = 2_000_000  # bytes
MOST_ROWS = 100_000
_QUICK = 1  # of the levels of compression

_ALERT_COLUMNS = (
    *("id", "kind", "item", "location", "name", "opened", "resolved", "message"),
    *("units_at_stake", "money_at_stake"),
)


@dataclass(frozen=True)
class Attachment:
    name: str
    media_type: str
    content: bytes
    rows: int  # of the whole list

    @property
    def caveat(self) -> str:
        return f" The file has only the first {MOST_ROWS:,}." if self.rows > MOST_ROWS else ""


def alert_list(alerts: Sequence[Alert], as_of: date) -> Attachment | None:
    rows = csv_rows(by_column(alerts[:MOST_ROWS], _ALERT_COLUMNS))
    return _table(f"alerts-{as_of}", _ALERT_COLUMNS, rows, len(alerts))


def order_list(orders: OrderList, as_of: date) -> Attachment | None:
    return _table(
        f"order-{as_of}", columns_of(OrderLine), orders.rows[:MOST_ROWS], len(orders.rows)
    )


def _table(stem: str, columns: Sequence[str], first: Sequence[str], rows: int) -> Attachment | None:
    """Takes the first of so many rows."""
    if not rows:
        return None
    text = "".join([csv_header(columns), *first])
    # Without the byte order mark, Excel does not read the file as UTF-8.
    content = text.encode("utf-8-sig", errors="replace")
    if len(content) <= ZIP_ABOVE:
        return Attachment(f"{stem}.csv", "text/csv", content, rows)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        file = zipfile.ZipInfo(f"{stem}.csv")
        archive.writestr(file, content, zipfile.ZIP_DEFLATED, compresslevel=_QUICK)
    return Attachment(f"{stem}.zip", "application/zip", packed.getvalue(), rows)
