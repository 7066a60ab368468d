"""Whose traffic a record is, from what it says and from the table of trunk groups."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from settlement.intake.calls.layout import LABELS
from settlement.intake.reader.problems import listed, quoted
from settlement.intake.reader.sheet import Sheet
from settlement.intake.reader.values import Style
from settlement.usage.call_detail import LABEL_COLUMNS
from tariffs.engine.traffic import Direction, Traffic

# A call that leaves on a carrier's trunk originates here, and one that arrives on it terminates here.
TRUNK_DIRECTIONS = {"trunk_out": Direction.ORIGINATING.value, "trunk_in": Direction.TERMINATING.value}
NEEDED = ("end_office", "direction", "routing")


class Labels(NamedTuple):
    """What many records have in common, read once for them all."""

    account: str = ""
    cic: str = ""
    end_office: str = ""
    direction: str = ""
    routing: str = ""
    trunk_group: str = ""
    # The labels above and the traffic as the record gave them, before the table of trunk groups filled the gaps.
    labels: str = ""
    toll_free: bool = False
    answered: bool = True
    problem: str = ""
    transit: bool = False


class Labeller:
    def __init__(self, sheet: Sheet, style: Style, trunk_groups: Iterable[Labels]) -> None:
        self.sheet, self.style = sheet, style
        self.trunk_groups: dict[str, list[Labels]] = defaultdict(list)
        for group in trunk_groups:
            self.trunk_groups[group.trunk_group.upper()].append(group)
        self.read = lru_cache(maxsize=2**16)(self._read)

    def _read(self, names: tuple[str, ...], cells: tuple[str | None, ...]) -> Labels:
        try:
            given = self._standard(dict(zip(names, cells, strict=True)))
            full = self._with_trunk_group(given)
            _check(full)
        except ValueError as error:
            return Labels(problem=str(error))
        return Labels._make(
            (
                *(full[name] for name in LABEL_COLUMNS),
                "\t".join(given[name] for name in (*LABEL_COLUMNS, "traffic")),
                given["traffic"] == Traffic.TOLL_FREE,
                given["answered"] != "no",
                "",
                given["traffic"] == Traffic.TRANSIT,
            )
        )

    def _standard(self, cells: dict[str, str | None]) -> dict[str, str]:
        given, problems = {}, []
        for name in LABELS:
            read, cell = self.sheet.shape.by_name[name].type.standard, cells.get(name) or ""
            try:
                given[name] = read(cell, self.style) or read(self.sheet.constants.get(name, ""), self.style) or ""
            except ValueError as error:
                problems.append(f"{name} {quoted(cell, 40)} {str(error).removesuffix('.')}")
        if problems:
            raise ValueError("; ".join(problems))
        return given

    def _with_trunk_group(self, given: dict[str, str]) -> dict[str, str]:
        full = dict(given)
        sides = [side for side, way in TRUNK_DIRECTIONS.items() if given[side] and given["direction"] in ("", way)]
        if len(sides) > 1:
            raise ValueError("the call both arrives and leaves on a carrier's trunk group, so it needs a direction")
        if sides and not given["trunk_group"]:
            full |= {"trunk_group": given[sides[0]], "direction": TRUNK_DIRECTIONS[sides[0]]}
        named = self.trunk_groups.get(full["trunk_group"].upper(), [])
        groups = [group for group in named if given["end_office"] in ("", group.end_office)]
        if len(groups) > 1:
            raise ValueError(
                f"several end offices have a trunk group {quoted(full['trunk_group'])}. Give the end_office"
            )
        for group in groups:
            gaps = NEEDED if given["account"] or given["cic"] else (*NEEDED, "account", "cic")
            full |= {name: getattr(group, name) for name in gaps if not full[name]} | {"trunk_group": group.trunk_group}
        return full


def _check(labels: dict[str, str]) -> None:
    lacking = [name for name in NEEDED if not labels[name]]
    if not labels["account"] and not labels["cic"]:
        lacking.insert(0, "account (or cic)")
    if lacking:
        group = labels["trunk_group"]
        hint = f"the table of trunk groups does not give one for {quoted(group)}" if group else "none was supplied"
        raise ValueError(f"the record has no {listed(lacking)}, and {hint}{'' if group else ' (--set)'}")
