"""The manual as the staff site serves it, and which of its pages explains each of the site's."""

from functools import cache
from pathlib import Path

from django.http import HttpRequest
from django.urls import reverse

_PACKAGE = Path(__file__).resolve().parent.parent
# The wheel has the manual inside the package, and a checkout has it beside it.
FOLDER = _PACKAGE / "docs" if (_PACKAGE / "docs").is_dir() else _PACKAGE.parent / "docs"
CONTENTS = "index.md"

# Each place in the manual, and how the URL names of the pages that it explains begin. The longest beginning counts.
EXPLAINS = {
    CONTENTS: "manual",
    "staff.md#today": "index",
    "staff.md#finding-things": "find",
    "staff.md#an-accounts-page": "accounts_account accounts_carrier",
    "staff.md#tariffs-and-rates": "tariffs_",
    "staff.md#lists-and-history": "changes lists",
    "users.md": "accounts_user second-factor password_change",
    "api.md#tokens-and-permissions": "accounts_apitoken",
    "moving-in.md": "setup accounts_company ledger_broughtbalance",
    "the-month.md": "month",
    "the-month.md#review": "month_review",
    "the-month.md#deliver": "month_deliver",
    "held-bills.md": "held_bills billing_approval jobs_accountoutcome",
    "corrections.md": "billing_difference ledger_invoice_void ledger_invoice_rebill ledger_invoice_credit",
    "new-filing.md": "tariffs_tariff_new_filing",
    "price-sheet.md": "tariffs_tariff_price_sheet accounts_account_prices",
    "closing.md": "close journal ledger_closing ledger_journalcode",
    "getting-paid.md": "ledger_entry ledger_payment",
    "getting-paid.md#entering-a-check": "enter_check ledger_remittance",
    "getting-paid.md#late-charges": "ledger_latechargemaximum",
    "getting-paid.md#disputes": "ledger_dispute",
    "getting-paid.md#deposits": "ledger_deposit",
    "getting-paid.md#taxes-and-the-oklahoma-usf": "ledger_tax",
    "getting-paid.md#collections": "ageing ledger_notice",
    "the-invoice.md": "ledger_invoice ledger_subtotal billing_billedusage",
    "billing.md#factors": "accounts_factor",
    "billing.md#the-contract-discount-72": "accounts_purchase",
    "carriers.md": "accounts_rebuttal accounts_verification accounts_reply accounts_evidence accounts_carrier_invite",
    "input-files.md": "upload accounts_upload jobs_uploadtask usage_usagerow",
    "input-files.md#source-profiles": "upload_map intake_sourceprofile",
    "replacing-files.md": "accounts_upload_withdraw accounts_upload_instead",
    "replacing-files.md#whose-usage-it-is": "suspense",
    "tariffs.md#enter-the-network": "accounts_endoffice accounts_route",
    "call-records.md": "usage_call accounts_trunkgroup usage_areacode accounts_exchange",
    "circuits.md": "accounts_circuit accounts_order accounts_charge accounts_contractrates",
    "toll-plans.md": "price_a_call accounts_subscription usage_tollcall billing_itemisedcall usage_authorization",
    "checks.md": "reconcile simulate audit",
    "checks.md#warnings": "warnings dismiss_warning billing_dismissal jobs_runwarning",
    "production.md#the-night": "jobs_run",
    "production.md#mail": "jobs_mail jobs_attachment",
}
_PLACES = {beginning: place for place, beginnings in EXPLAINS.items() for beginning in beginnings.split()}


def place_for(url_name: str) -> str | None:
    return _PLACES.get(max(filter(url_name.startswith, _PLACES), key=len, default=""))


def help_url(request: HttpRequest) -> str:
    url_name = request.resolver_match.url_name if request.resolver_match else ""
    name, mark, anchor = (place_for(url_name or "") or CONTENTS).partition("#")
    return f"{reverse('admin:manual', args=[name])}{mark}{anchor}"


@cache
def files() -> dict[str, Path]:
    """Only these can be asked for."""
    return {path.relative_to(FOLDER).as_posix(): path for path in FOLDER.rglob("*") if path.is_file()}
