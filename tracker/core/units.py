"""Units of measure: how they are spelled, and how many of one make another."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from tracker.core.format import exact
from tracker.core.text import match_key

# Each unit's size in the first of its family, and its other spellings.
_FAMILIES: tuple[dict[str, tuple[float, str]], ...] = (
    {
        "piece": (
            1,
            "pc pce ea each unit item no nr st stk stück stuk pièce un und unid unidad "
            "unidade unité ud pz pza pieza pezzo pezzi pç peça u",
        ),
        "pair": (2, "pr paar paire par"),
        "dozen": (12, "doz dz dzn dutzend douzaine docena dúzia dozzina"),
    },
    {
        "g": (1, "gr gm gram gramm gramme gramo"),
        "mg": (0.001, "milligram"),
        "kg": (1000, "kilo kilogram kilogramm kilogramme kilogramo"),
        "tonne": (1e6, ""),
        "lb": (453.59237, "pound"),
        "oz": (453.59237 / 16, "ounce"),
    },
    {
        "ml": (1, "millilitre milliliter"),
        "cl": (10, ""),
        "l": (1000, "lt ltr litre liter litro"),
        "hl": (100_000, ""),
    },
    {
        "m": (1000, "mtr metre meter metro"),
        "cm": (10, ""),
        "mm": (1, ""),
        "ft": (304.8, "foot feet"),
        "yd": (914.4, "yard"),
    },
)
_SIZES = {
    unit: (number, size)
    for number, family in enumerate(_FAMILIES)
    for unit, (size, _) in family.items()
}
_SPELLINGS = {"cs": "case", "bx": "box", "ctn": "carton", "pk": "pack"} | {
    spelling: unit
    for family in _FAMILIES
    for unit, (_, others) in family.items()
    for spelling in (unit, *others.split())
}
_HOLDER = r"(?:case|box|pack|carton|crate|tray|bag|pk|cs|ctn)"
_HOLDING = re.compile(rf"{_HOLDER}\W*(?:of|x)?\W*(\d+)\)?|(\d+)\W*(?:per )?{_HOLDER}")


def unit_key(text: str) -> str:
    """The form in which units are compared: "Pcs." and "each" are both "piece"."""
    key = match_key(text).removesuffix(".").removesuffix("(s)")
    for singular in (key, key.removesuffix("s"), key.removesuffix("es")):
        if singular in _SPELLINGS:
            return _SPELLINGS[singular]
    return re.sub(r"(?:(?<=[xh])|(?<=ss))es$|(?<!s)s$", "", key) or key


def is_standard(text: str) -> bool:
    return unit_key(text) in _SIZES


def in_packs(quantity: float, unit: str, pack_size: float | None, pack: str) -> str:
    """Such as "3 sacks of 24 kg", or "70 kg" where that is no whole number of packs."""
    if not pack_size or pack_size == 1 or (packs := round(quantity / pack_size, 6)) % 1:
        return f"{exact(quantity)} {unit}".strip()
    if packs != 1 and not (pack.endswith("s") or is_standard(pack)):
        pack += "es" if pack.endswith(("x", "ch", "sh")) else "s"
    return f"{exact(packs)} {pack} of {exact(pack_size)} {unit}".strip()


def _size(key: str) -> tuple[int, float] | None:
    if (holding := _HOLDING.fullmatch(key)) and (pieces := int(holding[1] or holding[2])):
        return 0, pieces
    return _SIZES.get(key)


@dataclass(frozen=True)
class ItemUnits:
    """The unit that an item is kept in, and how many of it its other units hold."""

    unit: str
    factors: Mapping[str, float] = field(default_factory=dict)  # by `unit_key`

    def factor(self, other: str) -> float | None:
        """What a quantity in the other unit is multiplied by, if that is known."""
        key, known = unit_key(other), {**self.factors, unit_key(self.unit): 1.0}
        if key in known:
            return known[key]
        if size := _size(key):
            for unit, factor in reversed(known.items()):
                if (like := _size(unit)) and like[0] == size[0]:
                    return factor * size[1] / like[1]
        return None
