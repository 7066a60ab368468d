"""Which telephone exchanges are local to each other."""

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models

from recordkeeping.entering import EnteredRecord
from recordkeeping.history import history
from tariffs.engine.network import names_in

THREE_DIGITS = RegexValidator(r"^[2-9][0-9]{2}\Z", "Give three digits, from 200 to 999.")
TWICE = "That exchange is already on file."


class Exchange(EnteredRecord, models.Model):
    """A call between two exchanges that share a local area is local, for an account with a local tariff."""

    npa = models.CharField("NPA", max_length=3, validators=[THREE_DIGITS], help_text="The area code.")
    nxx = models.CharField("NXX", max_length=3, validators=[THREE_DIGITS], help_text="The next three digits.")
    local_area = models.CharField(
        "local areas", max_length=500, help_text="Their names, with ; between them. Any names will do."
    )
    effective_date = models.DateField(
        null=True, blank=True, help_text="For a change of areas: its first day. Empty means that it always was so."
    )
    history = history()

    class Meta:
        ordering = ["npa", "nxx", "effective_date"]
        constraints = [
            models.UniqueConstraint(
                fields=["npa", "nxx", "effective_date"], name="one_exchange_per_date", violation_error_message=TWICE
            ),
            models.UniqueConstraint(
                fields=["npa", "nxx"],
                condition=models.Q(effective_date=None),
                name="one_undated_exchange",
                violation_error_message=TWICE,
            ),
        ]

    def __str__(self) -> str:
        return f"{self.npa}-{self.nxx}{f' from {self.effective_date}' if self.effective_date else ''}"

    def clean(self) -> None:
        if self.local_area and not names_in(self.local_area):
            raise ValidationError({"local_area": "A local area's name needs a letter or a digit."})
