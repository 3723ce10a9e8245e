"""The largest inputs accepted. Readers check each limit before they allocate for it."""

from moevrp.model.errors import InputError

LIMITS = {
    "customers": 10_000,
    "stations": 1_000,
    "points of a curve": 100,
    "periods": 288,
    "roads": 16,
    "vehicle types": 100,
    "fuels per vehicle": 8,
    "other units": 8,
    "speed levels": 100,
    "stops on a map": 2_000,
    "road segments": 3_000_000,
    "km by road from the depot": 1_500,
    "table entries": 250_000_000,
    "bytes": 512 * 2**20,
    "characters of TOML": 4_000_000,
    "bytes unpacked": 128 * 2**20,
    "characters in a row": 1_000_000,
    "levels of nesting": 32,
    "JSON lists and objects": 10_000_000,
}
LARGEST = 1e12
"""No quantity is larger."""
LATEST = 1e8
"""No time is later, in minutes, except the end of a window."""
SLOWEST = 0.001
"""No speed is lower, in km/h."""
NO_LENGTH = 1e-9
"""An arc of no more km joins two stops at one address."""
UNLIMITED = 1e15
"""A limit this large is no limit. Files hold it where they need a number for infinity."""


def check_limit(what: str, count: int) -> None:
    """Refuse a count that is past its limit."""
    if count > LIMITS[what]:
        raise InputError(f"{count:,} {what}, but the limit is {LIMITS[what]:,}")
