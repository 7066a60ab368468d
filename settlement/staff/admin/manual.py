"""The manual's pages, pictures and sample files. Their links are relative, so they work as in a checkout."""

from typing import Any

from django.http import FileResponse, Http404, HttpRequest
from django.utils.safestring import mark_safe
from markdown import Markdown

from settlement.staff import manual
from settlement.staff.pages import StaffPage, page


@page("manual/<path:file>", "manual")
class Manual(StaffPage):
    template_name = "admin/manual.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if (path := manual.files().get(kwargs["file"])) is None:
            raise Http404
        if path.suffix != ".md":
            return FileResponse(path.open("rb"), as_attachment=path.suffix == ".csv")
        heading, _, text = path.read_text(encoding="utf-8").partition("\n")
        # It is the package's own text.
        html = mark_safe(Markdown(extensions=["tables", "fenced_code", "toc"]).convert(text))
        return super().get(
            request, title=heading.removeprefix("# "), html=html, is_contents=path.name == manual.CONTENTS
        )
