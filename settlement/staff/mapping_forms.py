"""The forms for mapping a file's columns."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import capfirst

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.intake.kind import Kind, Options
from settlement.intake.kinds import all_kinds
from settlement.intake.models import SourceProfile
from settlement.intake.profiles import checked_constants, profile_faults, word_fault
from settlement.intake.reader.dates import Day
from settlement.intake.reader.header import ignored_places
from settlement.intake.reader.names import heading_key
from settlement.intake.reader.numbers import Number
from settlement.intake.reader.shapes import Column, Profile
from settlement.intake.reader.values import Choice, Style
from settlement.staff.upload_forms import ConstantsField, kind_choices, zone_field
from tariffs.engine.names import squeeze

if TYPE_CHECKING:
    from settlement.intake.samples import Sample


MOST_WORD_FIELDS = 60


BLANK, UNKNOWN = "(blank)", "unknown"


class ShapeForm(forms.Form):
    """What has to be known of a file before its columns can be shown."""

    kind = forms.ChoiceField(
        label="Kind of file", choices=lambda: [each for each in kind_choices() if all_kinds()[each[0]].columns]
    )
    header_row = forms.IntegerField(label="Row of headings (0 for none)", min_value=0, max_value=999, required=False)
    two_rows = forms.BooleanField(label="The row above has headings too", required=False)
    positions = forms.CharField(
        label="Positions, if of fixed width", required=False, widget=forms.TextInput({"placeholder": "1-8, 9-19, 20"})
    )

    def clean_positions(self) -> list[tuple[int, int]]:
        positions = []
        for text in filter(str.strip, self.cleaned_data["positions"].split(",")):
            match = re.fullmatch(r"\s*([0-9]{1,5})\s*(?:-\s*([0-9]{1,5})\s*)?", text)
            if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]):
                raise ValidationError("Write each column's first and last character, like 1-8, 9-19, 20.")
            positions.append((int(match[1]), int(match[2] or match[1])))
        return positions


def _either(label: str, no: str, yes: str) -> forms.Field:
    choices = [("", "As the file shows"), ("False", no), ("True", yes)]
    return forms.TypedChoiceField(label=label, choices=choices, coerce="True".__eq__, empty_value=None, required=False)


class MappingForm(forms.Form):
    """A choice for each heading; and, once a heading is mapped, a field for each word under it that we do not know."""

    name = forms.CharField(label="Profile's name", max_length=100, help_text="The supplier or the report, for example.")
    constants = ConstantsField()
    timezone = zone_field()
    day_first = _either("Dates such as 3/5/2026", "Month first", "Day first")
    decimal_comma = _either("Decimal mark", "Point: 1,234.5", "Comma: 1.234,5")

    def __init__(
        self,
        data: Any,
        *,
        kind: Kind,
        sample: "Sample",
        style: Style,
        saved: Profile | None,
        options: Options | None = None,
    ) -> None:
        """`options` are those of the upload that the sample is from."""
        super().__init__(data, initial={name: getattr(saved, name) for name in self.base_fields} if saved else {})
        options = options or Options()
        self.initial["constants"] = {**self.initial.get("constants", {}), **options.constants}
        self.kind, self.sample, self.style, self.saved = kind, sample, style, saved
        self.heading_fields = {heading: f"column_{place}" for heading, place in sample.headings.items()}
        self.label_fields: dict[str, dict[str, str]] = {}
        self.word_fields: dict[tuple[str, str], str] = {}
        choices = [("", "Leave out"), *((name, capfirst(name.replace("_", " "))) for name in kind.by_name)]
        likely, labels = self._likely()
        ignored = ignored_places(sample.header.line.cells, [*options.ignore, *(saved.ignored if saved else ())], kind)
        for heading, name in self.heading_fields.items():
            self.fields[name] = forms.ChoiceField(label=heading, choices=choices, required=False)
            self.fields[f"{name}_ignore"] = forms.BooleanField(
                required=False, widget=forms.CheckboxInput({"aria-label": f"Ignore {heading}"})
            )
            self.initial[f"{name}_ignore"] = sample.headings[heading] in ignored
            self.initial[name] = None if self.initial[f"{name}_ignore"] else likely.get(heading_key(heading))
            if sample.holds_figures(heading) or labels.get(heading_key(heading)):
                self._add_label_fields(heading, labels.get(heading_key(heading), {}))
            if column := kind.by_name.get(self[name].value()):
                self._add_word_fields(heading, column)

    def _likely(self) -> tuple[dict[str, str], dict[str, Mapping[str, str]]]:
        """Each heading's column and labels, as the saved profile or else the reader has them."""
        columns, labels = dict(self.saved.columns) if self.saved else {}, dict(self.saved.labels) if self.saved else {}
        if not self.saved:
            header = self.sample.by_name(self.kind)
            cells = header.line.cells
            columns = {cells[place]: name for name, place in header.places.items()}
            columns |= {cells[each.place]: each.column for each in header.figures}
            labels = {cells[each.place]: each.labels for each in header.figures}
        return {heading_key(each): columns[each] for each in columns}, {
            heading_key(each): labels[each] for each in labels
        }

    def _add_label_fields(self, heading: str, labels: Mapping[str, str]) -> None:
        for label in self.kind.wide.labels if self.kind.wide else ():
            choice = self.kind.by_name[label].type
            assert isinstance(choice, Choice)
            words = [*choice.words, *([UNKNOWN] if UNKNOWN in choice.meanings else [])]
            name = f"{self.heading_fields[heading]}_{label}"
            self.label_fields.setdefault(heading, {})[label] = name
            self.fields[name] = forms.ChoiceField(
                choices=[("", "–"), *zip(words, words, strict=True)],
                required=False,
                widget=forms.Select({"aria-label": f"{capfirst(label)} of {heading}"}),
            )
            self.initial[name] = choice.meanings.get(squeeze(labels[label]), "") or UNKNOWN if label in labels else ""

    def _add_word_fields(self, heading: str, column: Column) -> None:
        saved = self.saved.values.get(column.name, {}) if self.saved else {}
        for word in dict.fromkeys([*saved, *self._strange_words(heading, column)][:MOST_WORD_FIELDS]):
            name = self.word_fields[column.name, word] = f"word_{column.name}_{word[:100].encode().hex()}"
            options: dict[str, Any] = {"label": f"{heading}: “{word}” means", "required": False}
            if isinstance(column.type, Choice):
                words = [*column.type.words, *([] if column.required else [BLANK])]
                self.fields[name] = forms.ChoiceField(choices=[("", "–"), *zip(words, words, strict=True)], **options)
            else:
                self.fields[name] = forms.CharField(**options)
            self.initial[name] = BLANK if saved.get(word) == "" else saved.get(word)

    def _strange_words(self, heading: str, column: Column) -> Iterator[str]:
        if isinstance(column.type, Number | Day):
            return
        words = self.sample.words(heading)
        on_file = set(Account.objects.filter(ban__in=words).values_list("ban", flat=True))
        for word in words:
            if word_fault(column, word, self.style) or (column.name == "account" and word not in on_file):
                yield word

    def clean_name(self) -> str:
        name = self.cleaned_data["name"]
        if SourceProfile.objects.filter(name__iexact=name).exists() and not (self.saved and self.saved.name == name):
            raise ValidationError("Another profile has that name.")
        return name

    def clean_constants(self) -> dict[str, str]:
        try:
            return checked_constants(self.cleaned_data["constants"], self.kind, self.style)
        except Refusal as refusal:
            raise ValidationError(str(refusal)) from None

    def clean(self) -> None:
        for fault in profile_faults(self._mapping(), self.kind):
            self.add_error(None, fault)
        for (column, _), name in self.word_fields.items():
            ours = self.cleaned_data.get(name)
            if ours and ours != BLANK and (fault := word_fault(self.kind.by_name[column], ours, self.style)):
                self.add_error(name, fault)

    def has_new_words(self) -> bool:
        """Whether the mapping has brought up words that the page has not yet asked about."""
        return any(name not in self.data for name in self.word_fields.values())

    def _mapping(self) -> Profile:
        given = self.cleaned_data
        ignored = [heading for heading, name in self.heading_fields.items() if given.get(f"{name}_ignore")]
        columns = {each: "" if each in ignored else given.get(name, "") for each, name in self.heading_fields.items()}
        labels = {
            heading: chosen
            for heading, fields in self.label_fields.items()
            if columns[heading]
            and (chosen := {label: given[name] for label, name in fields.items() if given.get(name)})
        }
        constants = given.get("constants", {})
        return Profile(
            name="", kind=self.kind.name, columns=columns, constants=constants, ignored=ignored, labels=labels
        )

    def profile(self) -> Profile:
        given, header = self.cleaned_data, self.sample.header
        values: dict[str, dict[str, str]] = {}
        for (column, word), name in self.word_fields.items():
            if ours := given[name]:
                values.setdefault(column, {})[word] = "" if ours == BLANK else ours
        return replace(
            self._mapping(),
            values=values,
            has_header=header.line.number > 0,
            positions=header.profile.positions if header.profile else {},
            **{name: given[name] for name in self.base_fields},
        )
