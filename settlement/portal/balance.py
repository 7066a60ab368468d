"""What the carrier owes, and what it has paid."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import path

from accounts.models import Account
from settlement.ledger.models import Deposit, Entry, Notice
from settlement.ledger.models.entries import DOCUMENTS
from settlement.ledger.queries.collections import open_positions
from settlement.ledger.queries.statements import statement
from settlement.portal.pages import DetailPage, ListPage
from settlement.web.downloads import attachment
from tariffs.engine.receivables.ageing import Ageing, age


class Balance(ListPage):
    title = "Balance and payments"
    template_name = "portal/balance.html"
    queryset = Entry.objects.exclude(kind__in=DOCUMENTS).select_related("account").order_by("-entry_date", "-id")

    def get_queryset(self) -> QuerySet[Entry]:
        return super().get_queryset().filter(account__in=self.chosen_accounts)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        accounts = self.chosen_accounts
        positions = list(open_positions(accounts, self.today))
        return super().get_context_data(
            ageing=sum((age(position, self.today) for _, position in positions), Ageing()),
            unpaid=[(account, item) for account, position in positions for item in position.items if item.unpaid],
            deposits=Deposit.objects.held().filter(account__in=accounts).select_related("account"),
            letters=Notice.objects.filter(account__in=accounts).select_related("account")[:10],
            accounts=accounts,
            **kwargs,
        )


class Statement(DetailPage):
    model = Account
    carrier_path = "carrier"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        from settlement.documents.pdf.letters import statement_pdf

        return attachment(*statement_pdf(statement(self.get_object(), self.today)))


class Letter(DetailPage):
    model = Notice

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        from settlement.documents.pdf.letters import notice_pdf

        return attachment(*notice_pdf(self.get_object()))


class Receipt(DetailPage):
    model = Deposit

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        from settlement.documents.pdf.letters import deposit_receipt_pdf

        return attachment(*deposit_receipt_pdf(self.get_object()))


urlpatterns = [
    path("balance/", Balance.as_view(), name="balance"),
    path("balance/statements/<int:pk>.pdf", Statement.as_view(), name="statement"),
    path("balance/letters/<int:pk>.pdf", Letter.as_view(), name="letter"),
    path("balance/deposits/<int:pk>.pdf", Receipt.as_view(), name="deposit-receipt"),
]
