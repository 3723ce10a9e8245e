"""The titles of further loads, such as volume or pallets, beside a demand and a pickup."""

import re
import unicodedata

from moevrp.formats.units import KG_PER

VOLUME = "volume"  # the unit of a volume that states none
VOLUMES = {
    "m3": "cbm m^3 cubic_metres cubic_meters cubic_m",
    "litres": "l litre liter liters ltr",
    "ft3": "cuft cu_ft cubic_feet",
}
COUNTED = (
    "pallet", "parcel", "package", "crate", "box", "carton", "case", "cage", "roll_cage",
    "container", "tote", "bin", "piece", "item", "seat",
)  # fmt: skip
_SPELLINGS = {
    **{word: unit for unit, words in VOLUMES.items() for word in (unit, *words.split())},
    **dict.fromkeys((VOLUME, "vol", "cube"), VOLUME),
    **{w + s: w + ("es" if w == "box" else "s") for w in COUNTED for s in ("", "s", "es")},
    "ldm": "ldm",
    "loading_metres": "ldm",
    "loading_meters": "ldm",
}
_PICKUP = r"pick_?ups?|collect(?:ions?)?|returns?"
_SIDE = rf"{_PICKUP}|demand|deliver(?:y|ies)?|quantity|qty|(?:no|number|num)(?:_of)?"


def unit_name(text: str) -> str:
    """One spelling for each unit: `m³` and `cbm` are `m3`, and `Pallet` is `pallets`."""
    plain = unicodedata.normalize("NFKC", text).strip().lower()
    return _SPELLINGS.get(re.sub(r"[\s_-]+", "_", plain), plain)


def other_load(title: str, unit: str) -> str | None:
    """The field, such as `other_pickup:m3`, of a title that is in lower case with underscores."""
    if named := re.fullmatch(r"(other_(?:demand|pickup))(?:_(.+))?", title):
        return f"{named[1]}:{unit_name(named[2] or unit)}" if named[2] or unit else None
    parts = re.fullmatch(rf"(?:({_SIDE})(?:_|$))?(.*?)(?:_({_SIDE}))?", title)
    if not parts:
        return None
    side = "pickup" if re.fullmatch(_PICKUP, parts[1] or parts[3] or "") else "demand"
    what = unicodedata.normalize("NFKC", parts[2])
    if volume := re.fullmatch(r"(?:volume|vol|cube)(?:_in)?(?:_(.+))?", what):
        name = unit_name(volume[1] or unit or VOLUME)
        return f"other_{side}:{name}" if not volume[1] or name in VOLUMES else None
    if what in _SPELLINGS and len(what) > 1:
        return f"other_{side}:{unit_name(what)}"
    return f"other_{side}:{unit_name(unit)}" if not what and is_other_unit(unit) else None


def is_other_unit(unit: str) -> bool:
    """Whether a unit is stated, and is no weight."""
    return bool(unit) and unit not in KG_PER
