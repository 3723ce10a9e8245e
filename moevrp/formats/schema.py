"""The JSON Schemas of instances and plans. `python -m moevrp.formats.schema DIR` writes them."""

import sys
from pathlib import Path
from typing import Any

from moevrp.formats.json_text import write_json
from moevrp.formats.plans_json import StoredPlans
from moevrp.model.cmem import SYMBOLS, Engine
from moevrp.model.fields import Part
from moevrp.model.instance import Instance
from moevrp.model.measures import MEASURES
from moevrp.model.versions import INSTANCE_FORMAT, PLANS_FORMAT

_KEYWORDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum"}


def instance_schema() -> dict[str, Any]:
    """The schema of `moevrp-instance/1`. Rules that join several fields are beyond it."""
    schema, engine = _document(Instance, INSTANCE_FORMAT), _tidy(Engine.model_json_schema())
    for symbol, field in SYMBOLS.items():
        written = symbol if symbol == "k" else symbol.capitalize()
        engine["properties"][written] = engine["properties"][field]
    engine["required"] = [key for key in engine["required"] if key not in SYMBOLS.values()]
    schema["$defs"]["Engine"] = engine
    schema["$defs"]["Fuel"]["properties"]["engine"] = {"$ref": "#/$defs/Engine"}
    return schema


def plans_schema() -> dict[str, Any]:
    """The schema of `moevrp-plans/1`."""
    schema, measure = _document(StoredPlans, PLANS_FORMAT), {"enum": list(MEASURES)}
    schema["properties"]["objectives"]["items"] = measure
    schema["$defs"]["StoredPlan"]["properties"]["measures"]["propertyNames"] = measure
    return schema


def _document(part: type[Part], version: str) -> dict[str, Any]:
    schema = _tidy(part.model_json_schema())
    head = {"$schema": {"type": "string"}, "format": {"const": version}}
    schema["properties"] = head | schema["properties"]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": version} | schema


def _tidy(schema: Any) -> Any:
    """Drop generated titles and the defaults that JSON cannot state, and spell out bounds."""
    if isinstance(schema, list):
        return [_tidy(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    return {
        _KEYWORDS.get(key, key): _tidy(value)
        for key, value in schema.items()
        if key != "title" and (key != "default" or _is_statable(value))
    }


def _is_statable(default: Any) -> bool:
    return isinstance(default, str | int | float) and default != float("inf")


SCHEMAS = {"instance.schema.json": instance_schema, "plans.schema.json": plans_schema}

if __name__ == "__main__":
    for name, build in SCHEMAS.items():
        write_json(Path(sys.argv[1], name), build())
