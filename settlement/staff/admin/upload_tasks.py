"""How often each upload has been tried."""

from django.contrib import admin

from settlement.jobs.models import UploadTask
from settlement.staff.base import ReadOnlyAdmin


@admin.register(UploadTask)
class UploadTaskAdmin(ReadOnlyAdmin):
    list_display = ("upload", "queued_at", "attempts")
