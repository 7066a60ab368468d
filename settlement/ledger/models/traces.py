"""Storing a group's working once. A line that shares it names the group's first line, and keeps only its own part."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

from django.db import models
from django.db.models.query_utils import DeferredAttribute

from tariffs.engine.access.refs import USAGE_REF
from tariffs.engine.access.working import CALLS, FACTORS, FLOOR_KEY, MINUTES, QUERIES
from tariffs.engine.lines import Line

Trace = dict[str, Any]
Issued = TypeVar("Issued")

# Holds the other line's position, and how many of its first steps are this line's too.
AS_LINE = "as_line"
# What `Working.as_trace` takes from the group, in its order. Anything else stays with its line.
SHARED = ("sources", MINUTES, QUERIES, CALLS, "seconds", FLOOR_KEY, *FACTORS)


def to_store(lines: Iterable[Line]) -> Iterator[Trace]:
    """The traces of an invoice's lines."""
    ref, position, first = "", 0, Trace()
    for n, line in enumerate(lines, 1):
        if line.ref == ref and (own := _own_part(line.trace, position, first)):
            yield own
            continue
        yield line.trace
        if line.ref.startswith(USAGE_REF) and "sources" in line.trace and "steps" in line.trace:
            ref, position, first = line.ref, n, line.trace


def _own_part(trace: Trace, position: int, first: Trace) -> Trace | None:
    if "steps" not in trace or any(trace.get(key) != first.get(key) for key in SHARED):
        return None
    steps = trace["steps"]
    same = next((n for n, (a, b) in enumerate(zip(steps, first["steps"], strict=False)) if a != b), 0)
    own = {key: value for key, value in trace.items() if key not in SHARED}
    return own | {"steps": steps[same:], AS_LINE: [position, same]}


def _whole(own: Trace, first: Trace) -> Trace:
    whole = {key: value for key, value in first.items() if key in SHARED or key == "steps"} | own
    whole["steps"] = [*first["steps"][: whole.pop(AS_LINE)[1]], *own["steps"]]
    return whole


def with_groups_read(lines: list[Issued]) -> list[Issued]:
    """Makes whole the traces of the lines that came with their group's first. The others ask for it when read."""
    stored = [vars(line) for line in lines if {"invoice_id", "position", "trace"} <= vars(line).keys()]
    traces = {(each["invoice_id"], each["position"]): each["trace"] for each in stored}
    for each in stored:
        if AS_LINE in each["trace"] and (first := traces.get((each["invoice_id"], each["trace"][AS_LINE][0]))):
            each["trace"] = _whole(each["trace"], first)
    return lines


class _WholeTrace(DeferredAttribute):
    def __get__(self, instance: Any, cls: Any = None) -> Any:
        trace = super().__get__(instance, cls)
        if instance is not None and AS_LINE in trace:
            first = type(instance)._base_manager.filter(invoice_id=instance.invoice_id, position=trace[AS_LINE][0])
            instance.trace = trace = _whole(trace, first.values_list("trace", flat=True).get())
        return trace

    def __set__(self, instance: Any, value: Trace) -> None:
        vars(instance)["trace"] = value


class TraceField(models.JSONField):
    """A line's `trace` is always whole. SQL sees the group's part on the group's first line only."""

    descriptor_class = _WholeTrace

    def deconstruct(self) -> Any:
        name, _, args, kwargs = super().deconstruct()
        return name, "django.db.models.JSONField", args, kwargs
