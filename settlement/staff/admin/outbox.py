"""Mail that has gone, and mail that has not."""

from datetime import date

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse

from settlement.jobs.mail import outbox
from settlement.jobs.models import Attachment, Mail
from settlement.ledger.models import Invoice
from settlement.staff import cells
from settlement.staff.actions import action, view
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.dashboard import Notice, linked, notice
from settlement.staff.filters import ConditionFilter
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from settlement.web import downloads, needs


class Trouble(ConditionFilter):
    title = parameter_name = "trouble"
    conditions = {"unsent": ("Tried and not sent", lambda rows, today: rows.in_trouble())}


@admin.register(Mail)
class MailAdmin(ReadOnlyAdmin):
    menu = Menu(Section.BILLING, "outbox", 60, "Outbox")
    list_display = ("subject", "recipients", "state", "queued_at", "error")
    list_filter = (Trouble, "status")
    search_fields = ("subject", "recipients")
    link_lookups = ("account", "invoice")
    exclude = ("key", "body", "replies")

    @admin.display(description="status", ordering="status")
    def state(self, mail: Mail) -> str:
        return _badge(mail)


@admin.register(Attachment)
class AttachmentAdmin(ReadOnlyAdmin):
    list_display = fields = ("name", "content_type", "mail")


@view(Attachment, "Download", icon="download")
def download(request: HttpRequest, attachment: Attachment) -> HttpResponse:
    return downloads.attachment(attachment.name, attachment.content_type, bytes(attachment.content))


@panel(Mail)
def message(request: HttpRequest, mail: Mail) -> Panel:
    links = [(each.name, cells.record_url(each)) for each in mail.attachments.defer("content")]
    return Panel(mail.subject, text=mail.body, links=links, wide=True)


@panel(Mail, order=40)
def recipients(request: HttpRequest, mail: Mail) -> Panel:
    rows = [(each.address, Mail.Status(each.status).label, each.reply) for each in mail.deliveries]
    return Panel("Recipients", header=("To", "Status", "Reply"), rows=rows, wide=True)


@action(Mail, "Try again", icon="send", when=lambda mail: mail.status != Mail.Status.SENT)
def try_again(request: HttpRequest, mail: Mail, form: forms.Form) -> str:
    outbox.try_again(mail)
    return "The message is being tried again."


@action(Mail, "Do not send", when=lambda mail: mail.status in (Mail.Status.WAITING, Mail.Status.FAILED))
def cancel(request: HttpRequest, mail: Mail, form: forms.Form) -> str:
    outbox.cancel(mail)
    return "The message will not be sent."


@panel(Invoice, order=80)
def deliveries(request: HttpRequest, invoice: Invoice) -> Panel | None:
    rows = [(cells.record_link(each, each.recipients), _badge(each), each.sent_at) for each in invoice.mails.all()]
    return Panel("Mail", header=("To", "Status", "Sent"), rows=rows) if rows else None


@notice
def mail_not_sent(today: date) -> Notice | None:
    return linked(needs.mail_not_sent(today), cells.list_url(Mail, trouble="unsent"))


def _badge(mail: Mail) -> str:
    doubtful = mail.error or mail.status == Mail.Status.IN_FOLDER
    tone: cells.Tone = "danger" if mail.status == Mail.Status.FAILED else "warning" if doubtful else "plain"
    return cells.badge(mail.get_status_display(), tone)
