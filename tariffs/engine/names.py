"""Matching the names that people write with the ones on file."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches


def as_code(text: str) -> str:
    """'Business AnyTime 500' as business-anytime-500."""
    return "-".join(re.findall(r"[a-z0-9]+", text.lower()))


def squeeze(text: str) -> str:
    """A name without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def spelling(text: str) -> tuple[str, ...]:
    """What two ways of writing one name share: its words and numbers, in any order."""
    return tuple(sorted(re.findall(r"[a-z]+|[0-9]+", text.lower())))


def suggestion(text: str, codes: Iterable[str]) -> str:
    """A sentence that leads from a wrong code to a right one."""
    known = sorted(set(codes))
    spelled = {as_code(code): code for code in known}
    if close := get_close_matches(as_code(text), spelled, n=2):
        return f"Did you mean {' or '.join(spelled[each] for each in close)}?"
    return f"Choose from {', '.join(known)}." if known else "It has none."


def did_you_mean(text: str, names: Iterable[str], cutoff: float = 0.6) -> str:
    """A question to add to a message, or nothing when no name is near."""
    by_lower_case = {name.lower(): name for name in names}
    near = get_close_matches(text.lower()[:100], by_lower_case, n=1, cutoff=cutoff)
    return f" Did you mean {by_lower_case[near[0]]}?" if near else ""
