"""Rewrite the manual's field tables from the column declarations: python docs/fields.py"""

import re
from dataclasses import replace
from pathlib import Path

from workbench.core.plan import VISITS
from workbench.dispatch.fleet_schema import VESSELS
from workbench.registry import find
from workbench.tables.schema import COMMON_SETTINGS, described

BLOCK = re.compile(r"(<!-- fields: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)

# The dispatch problem has two pages. In its schema, these words mark what holds for only one.
ONLY_FOR = {"dispatch": "With one vessel: ", "fleet": "With a fleet: "}


def rows(columns, heading="Column"):
    """A Markdown table of these columns or settings."""
    lines = [f"| {heading} | Type | Unit | Default | Meaning |", "|---|---|---|---|---|"]
    for column in columns:
        kind, *rest = described(column)
        kind = ", ".join(f"`{choice}`" for choice in column.choices) or kind
        lines.append(f"| `{column.name}` | {' | '.join([kind, *rest])} |")
    return "\n".join(lines) + "\n"


def meaning_on(page, meaning):
    """The part of a meaning that holds on this dispatch page, which may be nothing."""
    shared, *marked = re.split(f"({'|'.join(ONLY_FOR.values())})", meaning)
    own = dict(zip(marked[::2], marked[1::2], strict=True)).get(ONLY_FOR[page], "")
    return (shared + own[:1].upper() + own[1:]).strip()


def fields_on(page, fields):
    """Those columns, settings or tables that have a meaning on this dispatch page."""
    reworded = [replace(field, meaning=meaning_on(page, field.meaning)) for field in fields]
    return [field for field in reworded if field.meaning]


def dispatch_fields(page):
    """The settings and the tables of one vessel, or those of a fleet."""
    schema = find("dispatch").schema
    own = [table for table in schema.tables if table is not VESSELS]
    if page == "fleet":
        own.insert(0, replace(VESSELS, required=True))
    own = [replace(table, columns=fields_on(page, table.columns)) for table in fields_on(page, own)]
    return fields_on(page, schema.settings), own


def tables(name):
    """What the block of this name holds."""
    if name == "common":
        return rows(COMMON_SETTINGS, "Setting")
    if name == "visits":
        return rows(VISITS.columns)
    if name in ONLY_FOR:
        return listed(*dispatch_fields(name))
    schema = find(name).schema
    return listed(schema.settings, schema.tables)


def listed(settings, own_tables):
    """A problem's settings, and then each of its tables."""
    parts = [rows(settings, "Setting")]
    for table in own_tables:
        optional = "" if table.required else "Optional. "
        parts.append(
            f"**`{table.name}`**: {table.meaning} {optional}Up to {table.max_rows:,} rows.\n"
        )
        parts.append(rows(table.columns))
    return "\n".join(parts)


def refreshed(text):
    """A page with its blocks written afresh."""
    return BLOCK.sub(lambda match: match[1] + tables(match[2]) + match[3], text)


if __name__ == "__main__":
    for page in Path(__file__).parent.glob("*.md"):
        page.write_text(refreshed(page.read_text("utf-8")), "utf-8")
