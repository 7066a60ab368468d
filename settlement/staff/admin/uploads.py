"""Sending a file, and what became of each."""

from functools import cached_property
from typing import Any

from django.contrib import admin
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.defaultfilters import filesizeformat
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from accounts.models import Upload
from recordkeeping.errors import Refusal
from settlement.documents.sheets import XLSX
from settlement.intake import downloads, loading
from settlement.intake.kinds import all_kinds
from settlement.intake.profiles import remember_ignored
from settlement.intake.reader.problems import without_flags
from settlement.jobs import uploads
from settlement.staff import cells
from settlement.staff.actions import ActionForm, action, view
from settlement.staff.admin.setup import after_loading
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import FormPage, StaffPage, page
from settlement.staff.panels import Panel, panel
from settlement.staff.upload_forms import AnswerForm, OptionsForm, UploadForm
from settlement.web.downloads import attachment, stored_attachment
from settlement.web.roles import Role, has_role

Status = Upload.Status
TONES: dict[str, cells.Tone] = {
    Status.PENDING: "info",
    Status.CHECKED: "warning",
    Status.LOADED: "good",
    Status.REFUSED: "danger",
}
SHOWN_PROBLEMS = 200


@page("upload/", "upload")
class UploadPage(FormPage):
    title = "Upload a file"
    menu = Menu(Section.HOME, "upload_file", 10)
    template_name = "admin/uploads/send.html"
    form_class = UploadForm

    def get_initial(self) -> dict[str, Any]:
        return {name: self.request.GET.get(name) for name in ("kind", "instead_of")}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        kinds = sorted((kind for kind in all_kinds().values() if kind.columns), key=lambda kind: kind.title)
        return super().get_context_data(kinds=kinds, **kwargs)

    def form_valid(self, form: UploadForm) -> HttpResponse:
        return redirect(cells.record_url(uploads.send(form.cleaned_data["file"], form.options())))


@page("upload/templates/<slug:kind>.xlsx", "upload_template")
class BlankTemplate(StaffPage):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        kind = all_kinds().get(kwargs["kind"])
        if kind is None or not kind.columns:
            raise Http404
        return attachment(f"{kind.name}-template.xlsx", XLSX, downloads.blank_template(kind))


@page("upload/<int:pk>/next/", "upload_next")
class NextStep(StaffPage):
    """Takes the buttons under an upload's outcome, which is itself the question that they answer."""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect(cells.record_url(get_object_or_404(Upload, pk=kwargs["pk"])))

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        upload, step = get_object_or_404(Upload, pk=pk), request.POST.get("step")
        if step == "load":
            uploads.load(upload)
            if back := after_loading(request, upload):
                return back
        elif step == "answer" and (form := AnswerForm(request.POST, upload)).is_valid():
            if form.profile and form.cleaned_data.get("remember") and uploads.can_check(upload):
                remember_ignored(form.profile, form.ticked())
            uploads.check(upload, **form.choices())
        else:
            uploads.check(upload, replace=step == "replace", add=step == "add")
        return redirect(cells.record_url(upload))


@admin.register(Upload)
class UploadAdmin(ReadOnlyAdmin):
    menu = Menu(Section.USAGE, "folder_open", 10)
    list_display = ("name", "kind", "outcome", "row_count", "sent_by", "channel", "received_at")
    list_filter = ("status", "kind", "channel", "carrier", "received_at")
    search_fields = ("name", "sent_by", "=sha256")
    export_fields = ("sha256", "summary")
    fields = ("name", "kind", "file_size", "sent_by", "carrier", "channel", "received_at", "sha256")

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).defer("problems", "faulty_rows", "prices")

    @admin.display(ordering="status")
    def outcome(self, upload: Upload) -> str:
        if upload.replaced_by_id:
            return cells.badge("Replaced")
        return cells.badge(upload.get_status_display(), TONES.get(upload.status, "plain"))

    @admin.display(description="rows", ordering="rows")
    def row_count(self, upload: Upload) -> str | None:
        return cells.number(upload.rows or None)

    @admin.display(description="size")
    def file_size(self, upload: Upload) -> str:
        return filesizeformat(upload.size)


@panel(Upload, order=10)
def outcome(request: HttpRequest, upload: Upload) -> Panel:
    first, *notes = without_flags(upload.summary).splitlines() or [""]
    by_row = upload.status == Status.REFUSED and any(each["column"] or each["row"] for each in upload.problems)
    questions = AnswerForm(None, upload)
    context = {
        "upload": upload,
        "questions": questions,
        "profile": questions.profile if by_row else None,
        "tone": TONES.get(upload.status, "plain"),
        "headline": "" if by_row else first,
        "notes": [] if by_row else notes,
        "progress": uploads.progress_of(upload) if upload.status == Status.PENDING else None,
        "may_act": has_role(request.user, Role.BILLING) and uploads.can_check(upload),
        "may_send": has_role(request.user, Role.BILLING),
    }
    return Panel(upload.name, html=render_to_string("admin/uploads/outcome.html", context, request), wide=True)


@panel(Upload, order=20)
def problems(request: HttpRequest, upload: Upload) -> Panel | None:
    if upload.status != Status.REFUSED or not any(each["column"] or each["row"] for each in upload.problems):
        return None
    rows = [
        [each["row"], each["column"], each["value"][:80], without_flags(each["reason"])] for each in upload.problems
    ]
    more = f"These are the first {SHOWN_PROBLEMS}. The faulty rows have more." if len(rows) > SHOWN_PROBLEMS else ""
    header = ["Row", "Column", "Value", "Problem"]
    return Panel(f"Problems: {len(rows):,}", more, header=header, rows=rows[:SHOWN_PROBLEMS], wide=True)


@view(Upload, "")
def progress(request: HttpRequest, upload: Upload) -> HttpResponse:
    now = uploads.progress_of(upload) if upload.status == Status.PENDING else None
    return JsonResponse({"stage": now[0], "share": now[1]} if now else {})


@view(Upload, "The file as sent", icon="download", when=lambda upload: bool(upload.file))
def original(request: HttpRequest, upload: Upload) -> Any:
    return stored_attachment(upload.name, upload.file)


@view(Upload, "Faulty rows", icon="download", when=lambda upload: bool(upload.faulty_rows))
def faulty_rows(request: HttpRequest, upload: Upload) -> HttpResponse:
    return attachment(f"{upload.name}.faulty.xlsx", XLSX, downloads.faulty_rows(upload))


@action(
    Upload,
    "Check with other options",
    icon="tune",
    form=OptionsForm,
    initial=lambda upload: upload.options,
    when=uploads.can_check,
)
def check(request: HttpRequest, upload: Upload, form: OptionsForm) -> HttpResponse:
    uploads.check(upload, **form.cleaned_data)
    return redirect(cells.record_url(upload))


@view(
    Upload,
    "Load another in its place",
    role=Role.BILLING,
    icon="swap_horiz",
    when=lambda upload: upload.status == Status.LOADED and loading.can_withdraw(upload),
)
def instead(request: HttpRequest, upload: Upload) -> HttpResponse:
    return redirect(f"{reverse('admin:upload')}?instead_of={upload.pk}")


class WithdrawForm(ActionForm):
    @cached_property
    def panel(self) -> Panel:
        try:
            effects = loading.withdrawal_preview(self.subject, timezone.localdate())
        except Refusal as refusal:
            return Panel("It cannot be withdrawn", str(refusal))
        return Panel("What this will do", steps=without_flags(effects).splitlines())


@action(
    Upload,
    "Withdraw",
    icon="undo",
    danger=True,
    form=WithdrawForm,
    description="Leaves what would be on file had this file never come. The next bill puts right what was billed.",
    when=loading.can_withdraw,
)
def withdraw(request: HttpRequest, upload: Upload, form: Any) -> str:
    return without_flags(loading.withdraw(upload, timezone.localdate()))
