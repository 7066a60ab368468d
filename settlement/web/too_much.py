"""Requests that cannot be taken in: a file past its sender's limit, or any write to a full disk."""

import sys
from collections.abc import Callable
from typing import Any

from django.core.exceptions import RequestDataTooBig
from django.core.files.uploadhandler import FileUploadHandler
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from accounts.operations.evidence import MAX_MEGABYTES
from recordkeeping import disk
from settlement.intake.reader.limits import CARRIER, MB, STAFF, size
from settlement.web.roles import is_staff

# A file that is only a little too large is read, so that its form can say so and keep what was typed.
MARGIN = MB
CARRIERS_FILE = max(CARRIER.file_bytes, MAX_MEGABYTES * MB)
CARRIERS_REQUEST = 10 * CARRIERS_FILE


class FileTooLarge(RequestDataTooBig):
    pass


class SizeGuard(FileUploadHandler):
    """Comes before Django's handlers, which would put all of a file on the disk before any form saw its size."""

    def handle_raw_input(self, input_data: Any, META: Any, content_length: int, *args: Any, **kwargs: Any) -> None:
        request: Any = self.request
        if is_staff(request.user):
            self.file_bytes = request_bytes = STAFF.file_bytes
            self.message = f"The file is larger than the limit of {size(STAFF.file_bytes)}."
        else:
            self.file_bytes, request_bytes = CARRIERS_FILE, CARRIERS_REQUEST
            self.message = (
                f"That is too large. The limits are {size(CARRIER.file_bytes)} for a spreadsheet to load, "
                f"{MAX_MEGABYTES} MB for a document, and {size(CARRIERS_REQUEST)} at one time."
            )
        if content_length > request_bytes + MARGIN:
            raise FileTooLarge(self.message)

    def receive_data_chunk(self, raw_data: bytes, start: int) -> bytes:
        if start > self.file_bytes + MARGIN:
            raise FileTooLarge(self.message)
        return raw_data

    def file_complete(self, file_size: int) -> None:
        return None


def explained(handler: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """One of Django's error pages, except for these two causes."""

    def explain(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        error = sys.exception()
        if isinstance(error, FileTooLarge):
            status, heading, advice = 413, "Too large", str(error)
        elif disk.is_full(error):
            status, heading, advice = 507, "No room", disk.FULL
        else:
            return handler(request, *args, **kwargs)
        if request.path_info.startswith("/api/"):
            return JsonResponse({"detail": advice}, status=status)
        return HttpResponse(render_to_string("too_much.html", {"heading": heading, "advice": advice}), status=status)

    return explain
