"""Taking back a file of one-time charges."""

from typing import Any

from accounts.models import Charge, Mention, Upload

# Two charges that agree in these are the same work.
SAME = ("account_id", "charge_date", "code", "quantity", "workers", "amount", "description", "circuit_id", "plan")


def likeness(charge: Charge) -> dict[str, Any]:
    return {name: getattr(charge, name) for name in SAME}


def hand_on_charges(upload: Upload) -> list[Charge]:
    """Give each of the file's charges to the first file that would have added it. Returns those that are given on."""
    repeats = Mention.objects.standing(without=upload).filter(kind=Mention.Kind.CHARGE)
    own = Charge.objects.filter(upload=upload)
    charges, kept = own.in_bulk(), []
    for repeat in repeats.filter(record__in=own.values("pk")):
        charge = charges[repeat.record]
        if charge.upload != upload:
            continue
        if twin := _earlier_twin(charge, repeat):
            repeat.record = twin.pk
            repeat.save()
        else:
            charge.upload = repeat.upload
            charge.save()
            kept.append(charge)
    return kept


def _earlier_twin(charge: Charge, repeat: Mention) -> Charge | None:
    """An equal charge that was on file before the repeat, and that no other row of its file stands for."""
    matched = Mention.objects.filter(upload=repeat.upload).values("record")
    twins = Charge.objects.filter(**likeness(charge)).exclude(upload__in=[charge.upload, repeat.upload])
    earlier = (each for each in twins.exclude(pk__in=matched).order_by("pk") if _came(each) < _place(repeat))
    # A file that came instead of another has that one's place, ahead of some that came before it.
    return next(
        (it for it in earlier if not (it.upload and repeat.upload and it.upload.order > repeat.upload.order)), None
    )


def _came(charge: Charge) -> tuple[int, ...]:
    """One that was handed on counts from when its new file came."""
    if charge.upload and (repeat := charge.upload.mentions.filter(record=charge.pk).first()):
        return _place(repeat)
    return (min(charge.history.values_list("history_id", flat=True), default=0),)


def _place(repeat: Mention) -> tuple[int, ...]:
    return repeat.after, not repeat.recovered, repeat.pk
