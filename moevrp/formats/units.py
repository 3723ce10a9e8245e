"""The units in which people state times, lengths, weights and speeds."""


def _spelt(**units: tuple[float, str]) -> dict[str, float]:
    return {word: size for unit, (size, words) in units.items() for word in (unit, *words.split())}


MILE = 1.609344
MINUTES_PER = _spelt(
    min=(1.0, "mins minute minutes"),
    h=(60.0, "hr hrs hour hours"),
    s=(1 / 60, "sec secs second seconds"),
)
KM_PER = _spelt(
    km=(1.0, "kms kilometre kilometres kilometer kilometers"),
    m=(0.001, "metre metres meter meters"),
    mi=(MILE, "mile miles"),
    ft=(MILE / 5280, "feet"),
)
KG_PER = _spelt(
    kg=(1.0, "kgs kilo kilos kilogram kilograms"),
    t=(1000.0, "tonne tonnes ton tons"),
    lb=(0.45359237, "lbs pound pounds"),
    g=(0.001, "gram grams"),
)
KW_PER = {"kw": 1.0, "w": 0.001, "mw": 1000.0}
KMH_PER = {"km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": MILE, "m/s": 3.6}
DEGREES = ("deg", "degrees", "°")
PACKED_CLOCKS = ("hhmm", "hh.mm")  # 830 and 8.30 for half past eight
CLOCKS = ("hh:mm", "h:mm", "hh:mm:ss", "24h")
