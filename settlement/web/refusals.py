"""Errors that a user can cause, in words for that user."""

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import IntegrityError
from django.db.models import ProtectedError

from recordkeeping.errors import Refusal
from tariffs.engine.lines import Hold

REFUSALS = (Refusal, Hold, ValidationError, IntegrityError)


def reason(error: Exception) -> str:
    if isinstance(error, ValidationError):
        return " ".join(error.messages)
    if isinstance(error, ProtectedError):
        return "Other records depend on this one, so it has to stay."
    if isinstance(error, IntegrityError):
        guards = (guard.message for model in apps.get_models() for guard in getattr(model, "guards", ()))
        return next((each for each in guards if each in str(error)), "That conflicts with what is already on file.")
    return str(error)
