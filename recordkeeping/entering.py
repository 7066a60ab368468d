"""What holds for any value that is entered, whether by page, portal, API or file."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import date
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import IntegrityError, models, transaction
from django.utils import timezone

from recordkeeping.bulk import QuickInsert

# Access charges began with the break-up of the Bell System.
FIRST_YEAR = 1984
USUAL_YEARS_AHEAD = 3
UNPRINTABLE = re.compile(r"[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\ufffd]")


def validate_day(day: date, years_ahead: int = USUAL_YEARS_AHEAD) -> None:
    if day.year < FIRST_YEAR:
        raise ValidationError(f"{day} is before {FIRST_YEAR}.")
    if (day - timezone.localdate()).days > 366 * years_ahead:
        raise ValidationError(f"{day} is more than {years_ahead} years in the future.")


def validate_printable(text: str) -> None:
    if UNPRINTABLE.search(text):
        raise ValidationError("The text has a character that cannot be printed.")


class EnteredRecord(QuickInsert):
    """For a model that people enter. Only new values are checked, so that an older record can still be edited."""

    # For the dates that can lie further off than is usual. None is any day, past or future.
    years_ahead: ClassVar[Mapping[str, int | None]] = {}
    # By field. Each raises ValidationError.
    rules: ClassVar[Mapping[str, Callable[[Any], None]]] = {}

    def clean_fields(self: Any, exclude: Collection[str] | None = None) -> None:
        errors: dict[str, list[ValidationError]] = {}
        try:
            models.Model.clean_fields(self, {*(exclude or ()), *_links_in_hand(self)})
        except ValidationError as error:
            errors = error.update_error_dict(errors)
        for field in self._meta.fields:
            value = getattr(self, field.attname)
            if not field.editable or field.name in errors or field.name in (exclude or ()) or value in (None, ""):
                continue
            try:
                self._check_value(field, value)
            except ValidationError as error:
                if self.is_new_value(field.name):
                    errors[field.name] = [error]
        if errors:
            raise ValidationError(errors)

    def is_new_value(self: Any, *names: str) -> bool:
        if self.pk is None:
            return True
        return not type(self)._base_manager.filter(pk=self.pk, **{name: getattr(self, name) for name in names}).exists()

    def _check_value(self, field: models.Field, value: Any) -> None:
        if type(value) is date and (years := self.years_ahead.get(field.name, USUAL_YEARS_AHEAD)):
            validate_day(value, years)
        if isinstance(value, str):
            validate_printable(value)
        # A file's cell is read with single spaces, and could never name a record that had others.
        if isinstance(field, models.CharField) and (tidy := " ".join(value.split())) != value:
            setattr(self, field.name, tidy if self.is_new_value(field.name) else value)
        if rule := self.rules.get(field.name):
            rule(value)


def _links_in_hand(record: models.Model) -> Iterator[str]:
    """A linked record that came from the database need not be looked up again."""
    for field in record._meta.fields:
        if isinstance(field, models.ForeignKey) and not field.get_limit_choices_to():
            linked = field.get_cached_value(record, None)
            if linked is not None and not linked._state.adding and linked.pk == getattr(record, field.attname):
                yield field.name


def clean_and_save(record: models.Model, exclude: Collection[str] = ()) -> None:
    """As `full_clean` and `save`, for many records. The database checks the constraints, and Django words a refusal."""
    try:
        record.full_clean(exclude, validate_unique=False, validate_constraints=False)
        with transaction.atomic():
            record.save()
    except (ValidationError, IntegrityError):
        record.full_clean(exclude)
        raise
