"""Every route in the URL configuration, with a real record for each of its parameters."""

import re
from typing import NamedTuple

from django.contrib import admin
from django.db.models import Model
from django.urls import get_resolver, reverse
from django.utils import timezone

from settlement.ledger.models import Invoice

# Parameters that do not name a record. A new one has to be listed here, or name a field of its view's model.
WORDS = {
    "extension": ["csv", "xlsx"],
    "file_format": ["pdf", "xlsx", "csv"],
    "step": ["company", "tariff", "interstate-rates", "default-pvu", "account", "balances", "numbers"],
    "kind": ["usage"],
    "file": ["index.md", "tutorial/usage.csv"],
    "key": ["rural"],
    "month": [f"{timezone.localdate():%Y-%m}"],
    "app_label": ["accounts"],
    "content_type_id": [1],
    "uidb64": [1],
    "token": ["expired"],
}


class Route(NamedTuple):
    name: str
    path: str
    # The record that the path names, if it names one that exists.
    record: Model | None = None


def every_route():
    return [route for name, pattern, names in _patterns(get_resolver()) for route in _routes(name, pattern, names)]


def _patterns(resolver, namespace="", inherited=()):
    for pattern in resolver.url_patterns:
        parameters = (*inherited, *pattern.pattern.regex.groupindex)
        if hasattr(pattern, "url_patterns"):
            inner = f"{namespace}{pattern.namespace}:" if pattern.namespace else namespace
            yield from _patterns(pattern, inner, parameters)
        elif pattern.name:
            yield f"{namespace}{pattern.name}", pattern, parameters
        elif not parameters:
            yield "", pattern, ()
        else:
            # Django's admin has two kinds without a name: its catch-all, and a redirect to each record's form.
            assert namespace == "admin:", f"{pattern} needs a name"


def _routes(name, pattern, parameters):
    if not name:
        yield Route(str(pattern.pattern), f"/{pattern.pattern}")
        return
    keys = [key for key in parameters if key not in WORDS]
    model = _model(name, pattern, keys) if keys else None
    record = model._default_manager.order_by("pk").first() if model else None
    values = {
        key: (record.serializable_value(key) if hasattr(record, key) else record.pk) if record else 1 for key in keys
    }
    for turn in range(max((len(WORDS[key]) for key in parameters if key in WORDS), default=1)):
        words = {key: WORDS[key][turn % len(WORDS[key])] for key in parameters if key in WORDS}
        yield Route(name, reverse(name, kwargs=values | words), record)


def _model(name, pattern, keys):
    view = getattr(pattern.callback, "cls", None) or getattr(pattern.callback, "view_class", None)
    if model := getattr(view, "model", None) or getattr(getattr(view, "queryset", None), "model", None):
        return model
    for model in admin.site._registry:
        if re.match(f"admin:{model._meta.app_label}_{model._meta.model_name}_", name):
            return model
    return Invoice if "number" in keys else None
