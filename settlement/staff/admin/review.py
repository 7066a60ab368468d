"""Every bill that is due beside the last one, and approving many at once."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.core import signing
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils import timezone

from accounts.models import Account, Company
from recordkeeping.errors import Refusal
from settlement.billing.waiting import Shown
from settlement.jobs.runs.review import DueBill, State, review
from settlement.jobs.runs.start import approve_many
from settlement.staff import cells
from settlement.staff.admin.warnings import dismiss_url
from settlement.staff.pages import StaffPage, page
from settlement.web.month import review_rule
from settlement.web.roles import Role, has_role
from tariffs.engine.wording import counted

# How long one request works before it answers with what it has. The page asks for the rest.
FIRST_SECONDS, LATER_SECONDS = 0.4, 1.0
TONES: dict[State, cells.Tone] = {
    State.APPROVED: "good",
    State.NEEDS_APPROVAL: "info",
    State.HELD: "danger",
    State.AWAITING_USAGE: "warning",
    State.NOTHING: "warning",
}
TICKET = "review"


@page("month/review/", "month_review")
class Review(StaffPage):
    title = "Review the bills"
    template_name = "admin/month/review.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "after" not in request.GET:
            return super().get(request, *args, **kwargs)
        if not (after := request.GET["after"]).isdecimal() or len(after) > 18:
            raise Http404
        return JsonResponse(self._part(int(after), LATER_SECONDS))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        company = Company.current()
        settings_url = cells.list_url(Company) if has_role(self.request.user, Role.ADMIN) else ""
        about = {"company": company, "rule": review_rule(company), "settings_url": settings_url}
        return super().get_context_data(**about, **self._part(0, FIRST_SECONDS), **kwargs)

    def post(self, request: HttpRequest) -> HttpResponse:
        bills = _shown(" ".join(request.POST.getlist("bills")).split())
        run = approve_many(bills, timezone.localdate(), hold_others=True)
        messages.success(
            request, f"You approved {counted(len(bills), 'bill')}. Any other waits, as does one that has changed since."
        )
        return redirect(cells.record_url(run))

    def _part(self, after: int, seconds: float) -> dict[str, Any]:
        part = review(timezone.localdate(), after=after, seconds=seconds)
        context = {"rows": list(map(_row, part.bills)), "can_write": has_role(self.request.user, self.write_role)}
        rows = render_to_string("admin/month/review_rows.html", context) if part.bills else ""
        return {"rows": rows, "after": part.after, "done": part.accounts_done, "accounts": part.accounts}


def _row(bill: DueBill) -> dict[str, Any]:
    row = {
        "bill": bill,
        "account_url": cells.record_url(bill.account),
        "tone": TONES.get(bill.state, "plain"),
        "warnings": [(each.message, dismiss_url(bill.account, each.key)) for each in bill.warnings],
    }
    if bill.figures and bill.digest:
        seen = [bill.account.pk, str(bill.bill_date), str(bill.figures.total), bill.digest]
        row |= {"ticket": signing.Signer(salt=TICKET).sign_object(seen), "cents": int(100 * bill.figures.total)}
    return row


def _shown(tickets: list[str]) -> list[Shown]:
    try:
        seen = [signing.Signer(salt=TICKET).unsign_object(each) for each in dict.fromkeys(tickets)]
        accounts = {each.pk: each for each in Account.objects.filter(pk__among=[pk for pk, *_ in seen])}
        return [Shown(accounts[pk], date.fromisoformat(day), Decimal(total), digest) for pk, day, total, digest in seen]
    except (signing.BadSignature, KeyError):
        raise Refusal("That page was out of date, so nothing was approved. Here are the bills as they are.") from None
