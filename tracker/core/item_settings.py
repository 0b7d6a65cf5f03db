"""What an item can have for itself.

Each field of `Item` declares one setting. Its validation, its flag in `tracker items set`, its
field on the item's page, and its columns in a catalogue and in the store all follow from that.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from tracker.core.enums import DemandSource, Method
from tracker.core.limits import LARGEST_QUANTITY


@dataclass(frozen=True)
class Setting:
    type: type[Any]  # str, float, bool or an enum
    label: str
    headers: str = ""  # what catalogues call it, beside its own name
    bounds: Mapping[str, float] = field(default_factory=dict)  # ge, gt, le and lt
    follows: str = ""  # the site's setting that holds where the item has none
    flags: tuple[str, ...] = ()  # beside the one that spells its name
    beside: str = ""  # a pattern for what a catalogue may write beside the number
    shapes_state: bool = False  # so a change replays the item
    of_supplier: bool = False  # it was agreed with one supplier, and does not hold for another


def _setting(*arguments: Any, **keywords: Any) -> Any:
    setting = Setting(*arguments, **keywords)
    return field(default=False if setting.type is bool else None, metadata={"setting": setting})


_DAYS = r"(?i)d(ays?)?$"
_AMOUNT = {"ge": 0, "le": LARGEST_QUANTITY}


@dataclass(frozen=True, slots=True)
class Item:
    """An item's name and own settings. One that is not set follows the site's."""

    item: str
    location: str
    name: str | None = _setting(str, "Name")
    supplier: str | None = _setting(
        str,
        "Supplier",
        "vendor, supplier name, vendor name, preferred vendor, preferred supplier,"
        " default supplier, lieferant, fournisseur, proveedor, fornecedor,"
        " fornitore, leverancier",
    )
    unit_cost: float | None = _setting(
        float,
        "Cost of one",
        "cost, cost price, cost per item, cost per unit, purchase price, einkaufspreis,"
        " prix achat, coste, costo, custo, inkoopprijs, supply price, purchase cost, purchase rate,"
        " buy price, buying price, ek preis, precio compra, precio costo, preco custo",
        _AMOUNT,
        beside=r"[$€£¥]",
    )
    alpha: float | None = _setting(
        float,
        "Smoothing (α), 0 to 1",
        "smoothing constant",
        {"ge": 0, "le": 1},
        follows="smoothing.alpha",
        shapes_state=True,
    )
    max_gap: float | None = _setting(
        float,
        "Longest gap, in periods",
        "maximum gap",
        {"gt": 0, "le": 10_000},
        follows="alerts.max_gap",
        shapes_state=True,
    )
    method: str | None = _setting(
        Method, "Forecast method", "forecast method", follows="forecast.method", shapes_state=True
    )
    lead_time_days: float | None = _setting(
        float,
        "Lead time in days",
        "lead time, lead time in days, lead days, lieferzeit",
        {"ge": 0, "le": 730},
        follows="stock.lead_time_days",
        flags=("--lead-time",),
        of_supplier=True,
        beside=_DAYS,
    )
    service_level: float | None = _setting(
        float,
        "Service level, 0 to 1",
        "servicegrad",
        {"gt": 0, "lt": 1},
        follows="stock.service_level",
        beside="%$",
    )
    pack_size: float | None = _setting(
        float,
        "Pack size",
        "pack, case size, case pack, units per pack, units per case",
        {**_AMOUNT, "ge": 1e-6},
        of_supplier=True,
    )
    minimum_order: float | None = _setting(
        float,
        "Minimum order",
        "min order, moq, minimum order quantity, min order qty",
        _AMOUNT,
        flags=("--min-order",),
        of_supplier=True,
    )
    retired: bool = _setting(bool, "Retired", shapes_state=True)
    supplier_code: str | None = _setting(
        str,
        "Code to order it by",
        "supplier sku, supplier item code, supplier product code, vendor code, vendor sku",
        of_supplier=True,
    )
    order_every_days: float | None = _setting(
        float,
        "Days between orders",
        "order every, order interval",
        {"ge": 1, "le": 730},
        follows="stock.order_every_days",
        flags=("--order-every",),
        of_supplier=True,
        beside=_DAYS,
    )
    demand_from: str | None = _setting(
        DemandSource, "Demand is read from", "demand source", shapes_state=True
    )
    min_stock: float | None = _setting(
        float, "Order at or under", "minimum stock", _AMOUNT, flags=("--min",)
    )
    max_stock: float | None = _setting(
        float, "Order up to", "maximum stock", _AMOUNT, flags=("--max",)
    )
    barcode: str | None = _setting(
        str,
        "Barcode",
        "ean, upc, gtin, ean code, ean 13, strichcode, code barre, code barres, codigo barras",
    )
    unit: str | None = _setting(
        str,
        "Unit",
        "uom, unit measure, units measure, base unit, einheit, unite, unidad, unidade,"
        " unita, eenheid",
    )
    group: str | None = _setting(
        str,
        "Group",
        "category, categories, product group, item group, product category, department,"
        " warengruppe, kategorie, categorie, categoria, famille, familia, grupo",
    )
    expected_demand: float | None = _setting(
        float,
        "Demand to expect each period, while it is new",
        "starting demand, starting rate",
        _AMOUNT,
        shapes_state=True,
    )
    like: str | None = _setting(
        str, "Or the code of an item that it sells like", "like item, sells like", shapes_state=True
    )
    price: float | None = _setting(
        float,
        "Selling price, without tax",
        "selling price, sale price, sales price, sell price, retail price, variant price,"
        " regular price, verkaufspreis, vk preis, prix vente, precio venta, preco venda,"
        " prezzo vendita, verkoopprijs",
        _AMOUNT,
        beside=r"[$€£¥]",
    )
    shelf_life_days: float | None = _setting(
        float,
        "Days that it keeps",
        "shelf life, shelf life in days, haltbarkeit, vida util, houdbaarheid",
        {"ge": 1, "le": 36_500},
        follows="stock.shelf_life_days",
        flags=("--shelf-life",),
        beside=_DAYS,
        shapes_state=True,
    )
    supplied_from: str | None = _setting(
        str, "Supplied from this location, or none", "replenished from, supplying location"
    )


ITEM_SETTINGS: dict[str, Setting] = {
    each.name: each.metadata["setting"] for each in fields(Item) if each.metadata
}
OPTIONAL_SETTINGS = {name: each for name, each in ITEM_SETTINGS.items() if each.type is not bool}
SUPPLIER_TERMS = [name for name, each in ITEM_SETTINGS.items() if each.of_supplier]
