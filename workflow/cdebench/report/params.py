"""The reference of `params.yaml`, from its schema."""

import inspect
import json
import re
from typing import Any

from cdebench.settings.schema import DatasetEntry, Method, OwnTable, Params, Range, Search, Section, TaskEntry

TASK = "suites.SUITE.TASK"
PLACES: dict[type[Section], str] = {
    Params: "The top level",
    Method: "`methods.NAME`",
    TaskEntry: f"`{TASK}`",
    DatasetEntry: f"`{TASK}.datasets.NAME`",
    Search: f"`{TASK}.search`",
    Range: "A range in `search.spaces`",
    OwnTable: "`tables.NAME`",
}
KINDS = {
    "string": "text",
    "integer": "whole number",
    "boolean": "true or false",
    "array": "list",
    "object": "mapping",
}


def _kind(schema: dict[str, Any]) -> str:
    if "anyOf" in schema:
        return " or ".join(_kind(one) for one in schema["anyOf"] if one.get("type") != "null")
    if "enum" in schema:
        return " or ".join(f"`{value}`" for value in schema["enum"])
    return KINDS.get(kind := schema.get("type", "object"), kind)


def params_reference() -> str:
    """Raises KeyError for a key that its section's docstring does not explain."""
    lines = []
    for section, place in PLACES.items():
        text, schemas = inspect.getdoc(section) or "", section.model_json_schema()["properties"]
        meanings = dict(re.findall(r"^    (\w+): (.*)", re.sub(r"\n {5,}", " ", text), re.MULTILINE))
        lines += ["", f"## {place}", "", text.partition("\n")[0], ""]
        lines += ["| key | takes | default | meaning |", "| --- | --- | --- | --- |"]
        for name, field in section.model_fields.items():
            key = field.alias or name
            default = "required" if field.is_required() else f"`{json.dumps(field.default)}`"
            lines.append(f"| `{key}` | {_kind(schemas[key])} | {default} | {meanings[name]} |")
    return "\n".join([*lines, "", ""])
