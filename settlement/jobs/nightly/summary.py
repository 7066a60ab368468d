"""The mail that tells staff how the night went."""

from django.conf import settings
from django.template.loader import render_to_string

from settlement.jobs.mail import outbox
from settlement.jobs.models import RunTask
from settlement.jobs.runs.report import Report
from tariffs.engine.money import dollars

# Of each list. The run's page has the rest.
LONGEST_LIST = 100


def tell_staff(task: RunTask) -> str:
    recipients = outbox.staff_addresses()
    if not recipients and settings.SMTP_URL:
        return "Nobody gets this summary. Set SETTLEMENT_STAFF_EMAIL, or give a member of staff an address."
    report = Report.of(task.run)
    subject = f"Billing of {task.run.run_date}: {report.headline}"
    # With no mail server the summary is only a file in the home folder, and needs no real address.
    outbox.queue_mail(recipients or ["staff@localhost"], subject, summary(report), key=f"summary:{task.run_id}")
    return ""


def summary(report: Report) -> str:
    issued = [f"{it}  {it.ban}  {it.carrier_name}  {it.bill_date}  {dollars(it.total)}" for it in report.invoices]
    sections = {
        "Needs attention": report.problems + report.mail_trouble,
        "Out of date": report.out_of_date,
        "Waiting": report.waiting,
        "Warnings": report.warnings,
        "Files and chores": report.notes,
    }
    shown = [(title, lines[:LONGEST_LIST], len(lines[LONGEST_LIST:])) for title, lines in sections.items() if lines]
    shown += [("Issued", issued, report.more_invoices)] if issued else []
    link = f"{settings.SITE_URL}/admin/jobs/run/{report.run.pk}/change/"
    return render_to_string("email/run_summary.txt", {"report": report, "sections": shown, "link": link})
