"""Files of call records, the tables that help to read them, and the calls behind an invoice's lines."""

from datetime import date
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import reverse

from accounts.models import TrunkGroup, Upload
from settlement.ledger.models import InvoiceLine
from settlement.reports.calls import lines_with_calls
from settlement.staff import cells
from settlement.staff.actions import view
from settlement.staff.base import ReadOnlyAdmin, StaffAdmin
from settlement.staff.dashboard import Notice, linked, notice
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from settlement.usage.models import AreaCode, CallFile, CallPart, CallSum
from settlement.web import needs
from settlement.web.calls import calls_download, rejects_download

COUNTS = ("read", "accepted", "duplicate", "rejected", "suspended")


def _count(name: str) -> Any:
    @admin.display(description=name, ordering=name)
    def column(call_file: CallFile) -> Any:
        return cells.number(getattr(call_file, name))

    column.__name__ = name
    return column


@admin.register(CallFile)
class CallFileAdmin(ReadOnlyAdmin):
    menu = Menu(Section.USAGE, "call_log", 40)
    list_display = ("name", "received", "status", *map(_count, COUNTS))
    list_filter = ("upload__status", "upload__received_at")
    list_select_related = ("upload",)
    search_fields = ("upload__name",)
    link_lookups = ("rejected__gt",)
    export_fields = ("layout", "time_zone")
    fields = ("upload", "layout", "time_zone")

    @admin.display(ordering="upload__name")
    def name(self, call_file: CallFile) -> str:
        return call_file.upload.name

    @admin.display(ordering="upload__received_at")
    def received(self, call_file: CallFile) -> Any:
        return call_file.upload.received_at

    def status(self, call_file: CallFile) -> str:
        upload = call_file.upload
        return cells.badge(upload.get_status_display(), "good" if upload.status == Upload.Status.LOADED else "plain")


@admin.register(CallPart)
class CallPartAdmin(ReadOnlyAdmin):
    list_display = fields = ("stored_as", "call_file", "calls", "removed_date")
    list_select_related = ("call_file__upload",)
    link_lookups = ("call_file",)

    def stored_as(self, part: CallPart) -> str:
        return str(part)


@admin.register(CallSum)
class CallSumAdmin(ReadOnlyAdmin):
    list_display = ("usage_row", "span")
    show_full_result_count = False


@admin.register(TrunkGroup)
class TrunkGroupAdmin(StaffAdmin):
    menu = Menu(Section.TARIFFS, "cable", 70)
    list_display = ("name", "end_office", "account", "cic", "direction", "routing")
    list_filter = ("end_office", "account", "routing")
    search_fields = ("name", "end_office", "account__ban", "cic")


@admin.register(AreaCode)
class AreaCodeAdmin(StaffAdmin):
    menu = Menu(Section.TARIFFS, "map", 80, "Added area codes")
    list_display = search_fields = ("code", "place")


@panel(CallFile, order=10)
def records(request: HttpRequest, call_file: CallFile) -> Panel:
    facts: list[tuple[str, Any]] = [(name.capitalize(), cells.number(getattr(call_file, name))) for name in COUNTS]
    if call_file.probable_repeats:
        facts.append(("Of the rejected, probable repeats", cells.number(call_file.probable_repeats)))
    facts += [("Repeats calls in", cells.record_link(each.upload)) for each in call_file.repeats.all()[:10]]
    if removed := call_file.parts.exclude(removed_date=None).first():
        facts.append(("Detail removed", removed.removed_date))
    links = [("Stored parts", cells.list_url(CallPart, call_file=call_file.pk))]
    text = "Every record read is in one of the other four counts, as it stood when the file was loaded."
    if call_file.rejects:
        links.insert(
            0, ("Download the rejected records", reverse("admin:usage_callfile_rejected", args=[call_file.pk]))
        )
        text += " Mend the rejected records and upload their file with the same options. Its reasons can stay in it."
    return Panel("Call records", text, facts, links=links, wide=True)


@panel(Upload, order=30)
def records_of_upload(request: HttpRequest, upload: Upload) -> Panel | None:
    call_file = CallFile.objects.filter(upload=upload).first()
    return records(request, call_file) if call_file else None


@view(CallFile, "Rejected records", icon="download", when=lambda call_file: bool(call_file.rejects))
def rejected(request: HttpRequest, call_file: CallFile) -> HttpResponseBase:
    return rejects_download(call_file)


@panel(InvoiceLine, order=60)
def calls_of_line(request: HttpRequest, line: InvoiceLine) -> Panel | None:
    if not lines_with_calls([line]):
        return None
    text = (
        "The calls of this line's jurisdiction, and those of unknown jurisdiction that the PIU shares out. "
        "They add up to the figures in the working."
    )
    url = reverse("admin:ledger_invoiceline_calls", args=[line.pk])
    return Panel("Calls", text, links=[("Download the calls", url)])


@view(InvoiceLine, "")
def calls(request: HttpRequest, line: InvoiceLine) -> HttpResponseBase:
    return calls_download(line)


@notice
def rejected_calls(today: date) -> Notice | None:
    recent = {"upload__status__exact": "loaded", "upload__received_at__date__gte": needs.first_of_week(today)}
    return linked(needs.rejected_calls(today), cells.list_url(CallFile, rejected__gt=0, **recent))
