"""Turns of phrase that bills, messages and pages share."""

from collections.abc import Sequence
from decimal import Decimal

from tariffs.engine.money import figure


def cite(tariff: str, section: str) -> str:
    """COX-OK-2 §3.7."""
    return f"{tariff} §{section}" if section else tariff


def in_section(section: str | None) -> str:
    """The section in brackets, to follow a phrase."""
    return f" (§{section})" if section else ""


def counted(number: Decimal | int, noun: str) -> str:
    """1 mile, 1,200 miles."""
    return f"{figure(number)} {noun}{'' if abs(number) == 1 else 's'}"


def first_few(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def printable(text: str, stand_in: str = " ") -> str:
    """A user's text, with nothing in it that a terminal or a header would obey."""
    return text if text.isprintable() else "".join(each if each.isprintable() else stand_in for each in text)
