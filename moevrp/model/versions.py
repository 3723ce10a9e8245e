"""The `format` field that stored files carry, such as `moevrp-instance/1`."""

import re
from collections.abc import Mapping
from typing import Any

from moevrp.model.errors import InputError, quoted
from moevrp.model.fields import plain_key

INSTANCE_FORMAT = "moevrp-instance/1"
PLANS_FORMAT = "moevrp-plans/1"


def check_format(stated: object, current: str) -> None:
    """Refuse a file of another kind than `current`, or of a later version."""
    kind, version = current.split("/")
    match = re.fullmatch(rf"{kind}/([1-9][0-9]{{0,8}})", str(stated).strip().lower())
    if not match:
        raise InputError(f"format: expected {current!r}, found {quoted(stated)}")
    if int(match[1]) > int(version):
        raise InputError(
            f"format: {quoted(stated)} comes from a newer version of moevrp; "
            f"this one reads up to {current!r}. Upgrade moevrp to read it."
        )


def without_format(data: Mapping[Any, Any], current: str) -> dict[Any, Any]:
    """Check the `format` of a document, if it states one, and return its other fields."""
    for key, value in data.items():
        if plain_key(key) == "format":
            check_format(value, current)
    return {k: v for k, v in data.items() if plain_key(k) not in ("format", "$schema")}
