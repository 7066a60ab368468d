"""A tariff's provisions, laid out for reading whatever their shape."""

import re
from decimal import Decimal
from typing import Any

from django.utils.html import escape, format_html, format_html_join
from django.utils.safestring import SafeString

from tariffs.engine.money import figure

INITIALS = {"piu", "pvu", "adp", "wats"}
NUMBER = re.compile(r"\d+(\.\d+)?")
# Their values are codes, however much they look like numbers.
CODES = re.compile(r"section|blocked|aliases|name|like")


def words(key: str) -> str:
    """late_charge as 'Late charge'. A code such as ds1-install stays as files write it."""
    if key in INITIALS:
        return key.upper()
    return key if re.search(r"[-\d]", key) else key[:1].upper() + key[1:].replace("_", " ")


def readable(value: Any, key: str = "") -> SafeString:
    if isinstance(value, dict):
        inner = ((words(name), readable(each, key if key == "blocked" else name)) for name, each in value.items())
        return format_html('<dl class="clauses">{}</dl>', format_html_join("", "<dt>{}</dt><dd>{}</dd>", inner))
    if isinstance(value, list) and value and all(isinstance(each, dict) for each in value):
        return _table(value)
    if isinstance(value, list):
        return format_html_join(", ", "{}", ((readable(each, key),) for each in value)) or escape("none")
    return escape(_text(value, key))


def _table(rows: list[dict[str, Any]]) -> SafeString:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    head = format_html_join("", '<th scope="col">{}</th>', ((words(key),) for key in keys))
    cells = (format_html_join("", "<td>{}</td>", ((readable(row.get(k, ""), k),) for k in keys)) for row in rows)
    body = format_html_join("", "<tr>{}</tr>", ((each,) for each in cells))
    return format_html(
        '<div class="scroll"><table class="sheet"><thead><tr>{}</tr></thead><tbody>{}</tbody></table></div>', head, body
    )


def _text(value: Any, key: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    text = "none" if value is None else str(value)
    if key.endswith("section") and text:
        return f"§{text}"
    return figure(Decimal(text)) if NUMBER.fullmatch(text) and not CODES.search(key) else text
