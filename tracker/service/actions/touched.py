"""What an action has touched."""

from dataclasses import dataclass, field
from datetime import date


@dataclass
class Touched:
    """What has to be reworked before the action's answer returns."""

    item_ids: set[int] = field(default_factory=set)
    code_keys: set[str] = field(default_factory=set)  # whose merges or recipes have changed
    supplier_keys: set[str] = field(default_factory=set)  # and so all their items
    orders: bool = False  # some were placed or called off
    range_changed: bool = False  # items came or went, which alerts about the site may be about
    day: date = date.min  # the latest that it spoke of

    def __bool__(self) -> bool:
        return bool(self.item_ids or self.code_keys or self.supplier_keys)
