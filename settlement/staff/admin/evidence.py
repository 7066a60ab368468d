"""The documents that support factors, rebuttals and answers."""

from django.contrib import admin
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.template.defaultfilters import filesizeformat
from django.urls import reverse

from accounts.models import Evidence
from settlement.staff import cells
from settlement.staff.actions import view
from settlement.staff.base import ReadOnlyAdmin
from settlement.web.downloads import stored_attachment


@admin.register(Evidence)
class EvidenceAdmin(ReadOnlyAdmin):
    list_display = ("name", "carrier", "sent_by", "received_at")
    list_filter = ("carrier",)
    search_fields = ("name",)
    fields = (*list_display, "file_size")

    @admin.display(description="size")
    def file_size(self, document: Evidence) -> str:
        return filesizeformat(document.size)


@view(Evidence, "Download", icon="download")
def download(request: HttpRequest, document: Evidence) -> HttpResponseBase:
    return stored_attachment(document.name, document.file)


def document_link(document: Evidence | None) -> str | None:
    return cells.link(document, reverse("admin:accounts_evidence_download", args=[document.pk])) if document else None
