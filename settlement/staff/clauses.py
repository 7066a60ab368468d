"""A tariff's provisions, laid out for reading whatever their shape."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.utils.html import escape, format_html, format_html_join
from django.utils.safestring import SafeString

from tariffs.engine.money import dollars, figure

INITIALS = {"piu", "pvu", "adp", "wats"}
NUMBER = re.compile(r"\d+(\.\d+)?")
# Their values are codes, however much they look like numbers.
CODES = re.compile(r"section|blocked|aliases|name|like")
PRICES = {"amount", "per_minute", "per_call", "payphone"}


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


def leaves(value: Any, place: str, key: str = "") -> Iterator[tuple[str, str]]:
    """Each value as text, with the way to it: ("Terms › Due › Days", "30")."""
    if isinstance(value, dict):
        for name, each in value.items():
            yield from leaves(each, f"{place} › {words(name)}", key if key == "blocked" else name)
    elif not isinstance(value, list):
        yield place, _text(value, key)
    elif any(isinstance(each, dict | list) for each in value):
        for number, each in enumerate(value, 1):
            yield from leaves(each, f"{place} › {number}", key)
    else:
        yield place, ", ".join(_text(each, key) for each in value)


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
    if not NUMBER.fullmatch(text) or CODES.search(key):
        return text
    return (dollars if key in PRICES else figure)(Decimal(text))
