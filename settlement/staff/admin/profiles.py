"""Source profiles, and the page on which an upload's columns are mapped to make one."""

from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from unfold.widgets import UnfoldAdminSelectWidget, UnfoldAdminTextareaWidget

from accounts.models import Upload
from recordkeeping.errors import Refusal
from settlement.intake.calls.layout import layout_files
from settlement.intake.kind import Options
from settlement.intake.kinds import all_kinds, kind_named
from settlement.intake.models import SourceProfile
from settlement.intake.profiles import checked_profile, profiles_for, save_profile
from settlement.intake.reader.dates import zone_named
from settlement.intake.reader.problems import listed
from settlement.intake.reader.shapes import Profile
from settlement.intake.reader.values import Style
from settlement.jobs import uploads
from settlement.staff import cells
from settlement.staff.actions import view
from settlement.staff.base import StaffAdmin
from settlement.staff.mapping_forms import MappingForm, ShapeForm
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import StaffPage, page
from settlement.staff.panels import Panel, panel
from settlement.staff.upload_forms import ConstantsField, zone_field
from settlement.web.roles import Role

SHOWN_WORDS = 4


class SwitchProfileForm(forms.ModelForm):
    layout = forms.ChoiceField(
        label="Switch layout", choices=lambda: [(name, name) for name in layout_files()], widget=UnfoldAdminSelectWidget
    )
    timezone = zone_field()
    constants = ConstantsField()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["name"].help_text = "Files in the inbox's folder of this name are read with it."
        zone: Any = self.fields["timezone"]
        zone.widget, zone.help_text = UnfoldAdminSelectWidget(), "Asterisk writes UTC if cdr.conf has usegmtime=yes."
        saved = self.instance.timezone
        zone.choices = {**dict(zone.choices), **({saved: saved} if saved else {})}
        self.fields["constants"].widget = UnfoldAdminTextareaWidget({"rows": 4, "placeholder": "routing=direct"})

    def clean_name(self) -> str:
        name = self.cleaned_data["name"]
        if SourceProfile.objects.filter(name__iexact=name).exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError("Another profile has that name.")
        return name


@admin.register(SourceProfile)
class SourceProfileAdmin(StaffAdmin):
    menu = Menu(Section.SETTINGS, "conversion_path")
    list_display = ("name", "kind", "layout", "has_header", "timezone")
    list_filter = ("kind",)
    search_fields = ("name",)
    fields = ("name", "kind", "has_header", "timezone")
    readonly_fields = ("kind", "has_header", "timezone")

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return self.fields if _is_mapped(obj) else ("name", "layout", "timezone", "constants")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return self.readonly_fields if _is_mapped(obj) else ()

    def get_form(self, request: HttpRequest, obj: Any = None, *args: Any, **kwargs: Any) -> Any:
        own = {} if _is_mapped(obj) else {"form": SwitchProfileForm}
        return super().get_form(request, obj, *args, **kwargs | own)

    def save_model(self, request: HttpRequest, obj: SourceProfile, form: Any, change: bool) -> None:
        if obj.layout:
            obj.kind = "calls"
            checked_profile(obj, timezone.localdate())
        obj.save()


def _is_mapped(record: SourceProfile | None) -> bool:
    """Such a profile is made from a file, on the mapping page. Only a switch's is added by form."""
    return record is not None and not record.layout


@panel(SourceProfile)
def mapping(request: HttpRequest, record: SourceProfile) -> Panel | None:
    if record.layout:
        return None
    profile = record.frozen()
    rows = [
        [
            " ".join([theirs, *(["({}-{})".format(*profile.positions[theirs])] if profile.positions else [])]),
            "ignored"
            if theirs in profile.ignored
            else " ".join([*profile.labels.get(theirs, {}).values(), ours]) or "left out",
            "; ".join(f"{word} means {meaning or 'blank'}" for word, meaning in profile.values.get(ours, {}).items()),
        ]
        for theirs, ours in profile.columns.items()
    ]
    rows += [["–", name, f"always {value}"] for name, value in profile.constants.items()]
    text = "To change this, open an upload of the same shape and choose Map its columns."
    return Panel("Mapping", text, header=["Their heading", "Our column", "Values"], rows=rows)


def can_map(upload: Upload) -> bool:
    return bool(upload.file) and upload.carrier_id is None and upload.kind != "tariff"


@view(Upload, "Map its columns", Role.BILLING, icon="conversion_path", when=can_map)
def map_columns(request: HttpRequest, upload: Upload) -> HttpResponse:
    return redirect(reverse("admin:upload_map", args=[upload.pk]))


@page("upload/<int:pk>/map/", "upload_map")
class MappingPage(StaffPage):
    title = "Map a file's columns"
    template_name = "admin/uploads/map.html"
    read_role = Role.BILLING

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        upload = get_object_or_404(Upload.objects.exclude(file=""), pk=kwargs["pk"])
        shape_form, form = self.forms(upload)
        if form and form.is_valid() and "save" in request.POST and not form.has_new_words():
            return self.save(upload, form.profile())
        details = self.details(form) if form else {}
        context = self.get_context_data(opts=Upload._meta, original=upload, shape_form=shape_form, form=form, **details)
        return self.render_to_response(context)

    post = get

    def forms(self, upload: Upload) -> tuple[ShapeForm, MappingForm | None]:
        from settlement.intake.samples import sample_of

        kind = next(name for name in (upload.kind, upload.options.get("kind"), "usage") if name in all_kinds())
        shape_form = ShapeForm({"kind": kind, **self.request.GET.dict()})
        if not shape_form.is_valid():
            return shape_form, None
        given = shape_form.cleaned_data
        try:
            sample = sample_of(upload, given["header_row"], given["positions"], given["two_rows"])
        except Refusal as refusal:
            shape_form.add_error(None, str(refusal))
            return shape_form, None
        fitting = profiles_for(sample.headings)
        saved = next((each for each in fitting if each.name == upload.options.get("profile")), None)
        saved = saved or next((each for each in fitting if each.has_header), None)
        kind = saved.kind if saved and "kind" not in self.request.GET else given["kind"]
        line = sample.header.line
        shape_form = ShapeForm(
            initial={**self.request.GET.dict(), "kind": kind, "header_row": line.number, "two_rows": bool(line.parts)}
        )
        home = timezone.get_default_timezone()
        style = Style(timezone.localdate(), home, home)
        return shape_form, MappingForm(
            self.request.POST or None,
            kind=kind_named(kind),
            sample=sample,
            style=style,
            saved=saved,
            options=Options(**upload.options),
        )

    def details(self, form: MappingForm) -> dict[str, Any]:
        details: dict[str, Any] = {
            "headings": [
                (form[name], form.sample.words(heading)[:SHOWN_WORDS], form[f"{name}_ignore"])
                for heading, name in form.heading_fields.items()
            ],
            "labels": form.kind.wide.labels if form.kind.wide else (),
            "figures": [
                (heading, [form[name] for name in names.values()]) for heading, names in form.label_fields.items()
            ],
            "is_wide": any(form[name].value() for names in form.label_fields.values() for name in names.values()),
            "words": [form[name] for name in form.word_fields.values()],
            "settings": [form[name] for name in form.base_fields],
        }
        if form.is_valid():
            profile = form.profile()
            style = replace(form.style, zone=zone_named(profile.timezone)) if profile.timezone else form.style
            header, rows = form.sample.as_read(form.kind, profile, style)
            details["preview"] = Panel("The first rows, as they would be read", header=header, rows=rows)
        return details

    def save(self, upload: Upload, profile: Profile) -> HttpResponse:
        save_profile(profile)
        later = "Files with these headings will use it." if profile.has_header else "Choose it for files of this shape."
        messages.success(self.request, f"Saved the source profile {profile.name}. {later}")
        dates = {name: value for name, value in profile.constants.items() if name in kind_named(profile.kind).dates}
        if dates:
            messages.info(self.request, f"The {listed(dates, 'and')} is for this file only. A profile keeps no date.")
        if uploads.can_check(upload):
            uploads.check(upload, profile=profile.name, kind="", constants=dates, ignore=[])
        return redirect(cells.record_url(upload))
