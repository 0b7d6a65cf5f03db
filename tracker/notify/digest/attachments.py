"""The lists that travel with a digest."""

import io
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from tracker.core.export import columns_of, write_csv
from tracker.records import Alert, OrderLine

# Many servers refuse a mail of over 10 MB.
ZIP_ABOVE = 2_000_000  # bytes
MOST_ROWS = 100_000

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
    return _table(f"alerts-{as_of}", alerts, _ALERT_COLUMNS)


def order_list(lines: Iterable[OrderLine], as_of: date) -> Attachment | None:
    return _table(f"order-{as_of}", list(lines), columns_of(OrderLine))


def _table(stem: str, records: Sequence[object], columns: Sequence[str]) -> Attachment | None:
    if not records:
        return None
    text = io.StringIO()
    write_csv(records[:MOST_ROWS], columns, text)
    # Without the byte order mark, Excel does not read the file as UTF-8.
    content = text.getvalue().encode("utf-8-sig", errors="replace")
    if len(content) <= ZIP_ABOVE:
        return Attachment(f"{stem}.csv", "text/csv", content, len(records))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo(f"{stem}.csv"), content, zipfile.ZIP_DEFLATED)
    return Attachment(f"{stem}.zip", "application/zip", packed.getvalue(), len(records))
