"""A list as a spreadsheet, with its search, filters and order."""

from datetime import date, datetime
from decimal import Decimal
from html import unescape
from typing import Any

from django.contrib import messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.utils import label_for_field, lookup_field
from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.html import strip_tags
from django.utils.safestring import SafeString
from django.utils.text import capfirst, slugify

from settlement.documents.sheets import CSV, XLSX, csv_bytes, xlsx_bytes
from settlement.staff.cells import Figure, list_url
from settlement.web.downloads import attachment

MOST_ROWS = 100_000
CONTENT_TYPES = {"csv": CSV, "xlsx": XLSX}


def export(model_admin: Any, request: HttpRequest, extension: str) -> HttpResponse:
    if not model_admin.has_view_permission(request):
        raise PermissionDenied
    if extension not in CONTENT_TYPES:
        raise Http404
    try:
        listing = model_admin.get_changelist_instance(request)
    except IncorrectLookupParameters:
        raise Http404 from None
    if listing.result_count > MOST_ROWS:
        messages.error(request, f"An export holds up to {MOST_ROWS:,} rows. Narrow the list with a search or a filter.")
        return redirect(f"{list_url(model_admin.model)}?{request.GET.urlencode()}")
    columns = [*model_admin.get_list_display(request), *model_admin.export_fields]
    header = [capfirst(str(label_for_field(column, model_admin.model, model_admin))) for column in columns]
    records = model_admin.completed(listing.queryset.iterator(2000))
    rows = ([_value(column, record, model_admin) for column in columns] for record in records)
    title = str(capfirst(model_admin.opts.verbose_name_plural))
    content = csv_bytes(header, rows) if extension == "csv" else xlsx_bytes(title, header, rows)
    return attachment(f"{slugify(title)}-{timezone.localdate()}.{extension}", CONTENT_TYPES[extension], content)


def _value(column: Any, record: Model, model_admin: Any) -> Any:
    value = lookup_field(column, record, model_admin)[2]
    match value:
        case Figure():
            return value.value
        case SafeString():
            return unescape(strip_tags(value))
        case bool():
            return "yes" if value else "no"
        case datetime():
            return f"{timezone.localtime(value):%Y-%m-%d %H:%M:%S}"
        case None | int() | Decimal() | date():
            return value
    return str(value)
