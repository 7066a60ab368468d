"""Whatever the pages do has a route, for the same people. A new button, page or model fails here until it has one."""

from typing import NamedTuple

import pytest
from django.contrib import admin
from django.test import RequestFactory
from django.urls import resolve

from accounts.models import Company, User
from settlement.api.dashboard import ROWS
from settlement.api.urls import router
from settlement.portal.urls import urlpatterns as portal_modules
from settlement.staff.actions import BUTTONS
from settlement.staff.dashboard import _NOTICES
from settlement.staff.pages import PAGES

admin.autodiscover()

SIGNING_IN = "A page for signing in, where the API has tokens."
SIGNPOST = "It only leads to other pages."

# By URL name: the routes, with a comma between them, or else one of the reasons above.
STAFF_BUTTONS = {
    "accounts_account_bill_now": "POST runs/",
    "accounts_account_carriers_check": "POST remittances/",
    "accounts_account_deposit": "POST deposits/",
    "accounts_account_download_statement": "GET balances/A/statement/",
    "accounts_account_give_notice": "POST notices/",
    "accounts_account_mail_statement": "POST balances/A/mail-statement/",
    "accounts_account_pay": "POST payments/",
    "accounts_account_preview": "GET accounts/A/preview/",
    "accounts_account_preview_pdf": "GET accounts/A/preview/pdf/",
    "accounts_account_prices": "GET accounts/A/price-sheet/, GET accounts/A/price-sheet/xlsx/",
    "accounts_account_refund": "POST balances/A/refund/",
    "accounts_account_remind": "POST notices/",
    "accounts_account_request_verification": "POST verifications/",
    "accounts_account_top_up": "POST prepaid-balances/A/top-up/",
    "accounts_apitoken_make": "POST tokens/",
    "accounts_apitoken_revoke": "POST tokens/1/revoke/",
    "accounts_carrier_check": "POST remittances/",
    "accounts_carrier_invite": "POST users/invite/",
    "accounts_circuit_new_order": "POST orders/",
    "accounts_circuit_quote_disconnection": "POST orders/quote/",
    "accounts_circuit_renew": "POST orders/",
    "accounts_evidence_download": "GET documents/1/file/",
    "accounts_order_cancel": "POST orders/1/cancel/",
    "accounts_order_complete": "POST orders/1/complete/",
    "accounts_order_confirm": "POST orders/1/confirm/",
    "accounts_order_reject": "POST orders/1/reject/",
    "accounts_rebuttal_accept": "POST rebuttals/1/accept/",
    "accounts_rebuttal_record": "POST rebuttals/",
    "accounts_rebuttal_reject": "POST rebuttals/1/reject/",
    "accounts_upload_check": "POST uploads/1/check/",
    "accounts_upload_faulty_rows": "GET uploads/1/faulty-rows/",
    "accounts_upload_instead": "POST uploads/",
    "accounts_upload_map_columns": "POST source-profiles/",
    "accounts_upload_original": "GET uploads/1/file/",
    "accounts_upload_progress": "GET uploads/1/",
    "accounts_upload_withdraw": "POST uploads/1/withdraw/",
    "accounts_user_reset_second_factor": "POST users/1/reset-second-factor/",
    "accounts_user_set_password": "POST users/1/password/",
    "accounts_verification_accept": "POST verifications/1/accept/",
    "accounts_verification_answer": "POST verifications/1/answer/",
    "accounts_verification_ask": "POST verifications/",
    "accounts_verification_ask_for_more": "POST verifications/1/ask-for-more/",
    "billing_approval_approve": "POST approvals/1/approve/",
    "billing_difference_decide": "POST out-of-date/accept/, POST out-of-date/leave/, POST out-of-date/rebill/",
    "billing_difference_decide_many": "POST out-of-date/accept/, POST out-of-date/leave/, POST out-of-date/rebill/",
    "billing_difference_reconsider": "POST out-of-date/1/reconsider/",
    "jobs_attachment_download": "GET attachments/1/file/",
    "jobs_mail_cancel": "POST outbox/1/cancel/",
    "jobs_mail_try_again": "POST outbox/1/try-again/",
    "jobs_run_start": "POST runs/",
    "jobs_run_stop": "POST runs/1/stop/",
    "jobs_runwarning_dismiss_it": "POST dismissals/",
    "ledger_broughtbalance_dispute": "POST disputes/",
    "ledger_broughtbalance_pay": "POST payments/",
    "ledger_broughtbalance_upload": "POST uploads/",
    "ledger_closing_journal": "GET closings/1/journal/",
    "ledger_closing_reopen": "POST months/2026-01/reopen/",
    "ledger_closing_workbook": "GET closings/1/workbook/",
    "ledger_deposit_give_back": "POST deposits/1/return/",
    "ledger_deposit_receipt": "GET deposits/1/receipt/",
    "ledger_dispute_goodwill": "POST disputes/1/goodwill/",
    "ledger_dispute_reopen": "POST disputes/1/reopen/",
    "ledger_dispute_reply": "POST disputes/1/reply/",
    "ledger_dispute_resolve": "POST disputes/1/resolve/",
    "ledger_entry_returned": "POST payments/1/return/",
    "ledger_entry_reverse": "POST entries/1/reverse/",
    "ledger_invoice_calls_file": "GET invoices/1/calls/",
    "ledger_invoice_credit": "POST invoices/1/credit/",
    "ledger_invoice_csv": "GET invoices/1/csv/",
    "ledger_invoice_dispute": "POST disputes/",
    "ledger_invoice_goodwill": "POST invoices/1/goodwill/",
    "ledger_invoice_json": "GET invoices/1/",
    "ledger_invoice_pay_invoice": "POST payments/",
    "ledger_invoice_pdf": "GET invoices/1/pdf/",
    "ledger_invoice_rebill": "GET invoices/1/rebill-preview/, POST invoices/1/rebill/",
    "ledger_invoice_resend": "POST invoices/1/resend/",
    "ledger_invoice_void": "POST invoices/1/void/",
    "ledger_invoice_xlsx": "GET invoices/1/xlsx/",
    "ledger_invoiceline_calls": "GET invoices/1/lines/1/calls/",
    "ledger_invoiceline_waive": "POST invoices/1/waive/",
    "ledger_notice_pdf": "GET notices/1/pdf/",
    "ledger_notice_remind_all": "POST notices/remind-all/",
    "ledger_payment_enter": "POST payments/",
    "ledger_payment_returned": "POST payments/1/return/",
    "ledger_payment_reverse": "POST entries/1/reverse/",
    "ledger_remittance_another": "POST remittances/",
    "ledger_remittance_returned": "POST remittances/1/return/",
    "ledger_remittance_reverse_check": "POST remittances/1/reverse/",
    "tariffs_provision_amend": "POST provisions/1/amend/",
    "tariffs_rate_change_from": "POST rates/",
    "tariffs_rate_end": "POST rates/1/end/",
    "tariffs_rate_supersede": "POST rates/1/supersede/",
    "tariffs_tariff_add_rate_holiday": "POST tariffs/T/holidays/",
    "tariffs_tariff_cite_sections": "POST tariffs/T/sections/",
    "tariffs_tariff_copy_starter": "POST starters/rural/copy/",
    "tariffs_tariff_discard": "DELETE tariffs/T/",
    "tariffs_tariff_drop_elements": "POST tariffs/T/drop-elements/",
    "tariffs_tariff_enter_tiers": "POST tariffs/T/tiers/",
    "tariffs_tariff_new_filing": "POST tariffs/T/filings/",
    "tariffs_tariff_price_sheet": "GET tariffs/T/price-sheet/, GET tariffs/T/price-sheet/xlsx/",
    "tariffs_tariff_set_terms": "POST tariffs/T/terms/",
    "usage_callfile_rejected": "GET call-files/1/rejected/",
}
STAFF_PAGES = {
    "ageing": "GET balances/",
    "audit": "POST checks/audit/, POST checks/claim/",
    "changes": "GET changes/",
    "close": "GET months/2026-01/, GET months/2026-01/workbook/, POST months/2026-01/close/",
    "dismiss_warning": "POST dismissals/",
    "enter_check": "POST remittances/",
    "find": "GET search/",
    "held_bills": "GET run-outcomes/",
    "journal": "GET journal/2026-01/",
    "lists": SIGNPOST,
    "manual": SIGNPOST,
    "month": "GET month-steps/2026-01/",
    "month_deliver": "GET delivery/invoices/, GET delivery/pdf/, GET delivery/zip/, POST delivery/mark/",
    "month_review": "GET review/bills/, POST review/approve/",
    "price_a_call": "GET tariffs/T/plans/, GET tariffs/T/price-a-call/",
    "reconcile": "GET checks/reconcile/",
    "second-factor": SIGNING_IN,
    "setup": SIGNPOST,
    "setup-step": "POST tariffs/, POST rates/, POST factors/, POST accounts/",
    "simulate": "POST checks/simulate/",
    "suspense": "GET suspense/",
    "upload": "POST uploads/",
    "upload_map": "POST source-profiles/",
    "upload_next": "POST uploads/1/check/, POST uploads/1/load/",
    "upload_template": "GET templates/usage/",
    "warnings": "GET checks/warnings/",
}
PORTAL = {
    "access": "GET tokens/, POST tokens/",
    "ask-verification": "POST verifications/",
    "balance": "GET balances/, GET entries/, GET deposits/, GET notices/",
    "brought-balance": "GET brought-balances/1/",
    "change-password": "POST users/me/password/",
    "choose-password": SIGNING_IN,
    "circuit-order": "POST orders/quote/, POST orders/",
    "circuits": "GET circuits/, GET circuits/1/price/",
    "deposit-receipt": "GET deposits/1/receipt/",
    "dispute": "GET disputes/1/, POST disputes/1/reply/",
    "disputes": "GET disputes/",
    "document": "GET documents/1/file/",
    "factors": "GET factors/, GET factor-deadlines/, GET accounts/A/factors/",
    "factors-outlook": "GET accounts/A/outlook/",
    "factors-template": "GET templates/factors/",
    "file-dispute": "POST disputes/",
    "file-factors": "POST factors/",
    "file-spreadsheet": "POST uploads/",
    "forgot-password": SIGNING_IN,
    "home": "GET accounts/, GET factor-deadlines/",
    "invoice": "GET invoices/1/, GET invoices/1/explain/",
    "invoice-calls": "GET itemised-calls/",
    "invoice-calls-file": "GET invoices/1/calls/",
    "invoice-file": "GET invoices/1/pdf/, GET invoices/1/xlsx/, GET invoices/1/csv/",
    "invoices": "GET invoices/",
    "invoices-of-month": "GET invoices/zip/",
    "letter": "GET notices/1/pdf/",
    "line-calls": "GET invoices/1/lines/1/calls/",
    "line-usage": "GET invoices/1/lines/1/usage/",
    "new-order": "GET orders/choices/, POST orders/quote/, POST orders/",
    "order": "GET orders/1/, GET orders/1/quote/, POST orders/1/cancel/",
    "orders": "GET orders/",
    "plans": "GET subscriptions/, GET prepaid-balances/A/",
    "rates": "GET accounts/A/rates/",
    "rates-file": "GET accounts/A/rates/xlsx/",
    "rebut": "POST rebuttals/",
    "rebuttal": "GET rebuttals/1/",
    "rebuttals": "GET rebuttals/",
    "revoke-token": "POST tokens/1/revoke/",
    "sign-in": SIGNING_IN,
    "sign-out": SIGNING_IN,
    "statement": "GET balances/A/statement/",
    "usage": "GET usage/monthly/, GET usage/by-end-office/",
    "verification": "GET verifications/1/, POST verifications/1/answer/",
    "verifications": "GET verifications/",
}
# Models that have no list of their own in the API, and the route that gives them as part of something else.
WITHIN = {
    "accounts.Cic": "accounts/A/",
    "accounts.Company": "company/",
    "accounts.Reply": "verifications/1/",
    "ledger.DepositPayout": "deposits/1/",
    "ledger.DisputeMessage": "disputes/1/",
    "usage.CallSum": "usage/1/",
}


class Route(NamedTuple):
    method: str
    role: str
    for_carriers: bool


def route(method, path):
    found = resolve(f"/api/v1/{path}")
    view = found.func.cls(**found.func.initkwargs)
    # A BAN may hold slashes, so a path under an account that is no route would pass for another account's.
    assert not any("/" in name for name in found.kwargs.values()), path
    action = found.func.actions[method.lower()]
    return Route(method, view.read_role if method == "GET" else view.write_role, action in view.carrier_actions)


def routes(mapped):
    return [] if mapped in (SIGNING_IN, SIGNPOST) else [route(*each.split()) for each in mapped.split(", ")]


def may(role, permission):
    request = RequestFactory().get("/")
    request.user = User(username=role, role=role)
    return permission(request)


def least_role(permission):
    return next((role for role in ("viewer", "billing", "admin") if may(role, permission)), None)


def admins():
    """Each list and inline, with its path and its view in the API."""
    listed = {view.queryset.model: (path, view) for path, view, name in router.registry if is_own_list(view, name)}
    inlines = [kind(each.model, admin.site) for each in admin.site._registry.values() for kind in each.inlines]
    for each in [*admin.site._registry.values(), *inlines]:
        if each.opts.label not in WITHIN:
            assert each.model in listed, f"{each.opts.label} has no list in the API"
            yield each, *listed[each.model]


def is_own_list(view, name):
    return view.queryset is not None and name == view.queryset.model._meta.model_name


def test_each_staff_button_has_a_route_for_the_same_role():
    buttons = {button.url_name: button for each in BUTTONS.values() for button in each}
    assert buttons.keys() == STAFF_BUTTONS.keys()
    for name, button in buttons.items():
        assert {each.role for each in routes(STAFF_BUTTONS[name])} == {button.role}, name


def test_each_staff_page_has_a_route_for_the_same_role():
    assert {name for _, name, _ in PAGES} == STAFF_PAGES.keys()
    for _, name, page in PAGES:
        for each in routes(STAFF_PAGES[name]):
            assert each.role == (page.read_role if each.method == "GET" else page.write_role), name


def test_each_portal_page_has_a_route_that_is_open_to_carriers():
    assert {each.name for module in portal_modules for each in module.url_patterns} == PORTAL.keys()
    assert [name for name, mapped in PORTAL.items() if not all(each.for_carriers for each in routes(mapped))] == []


def test_each_notice_of_the_dashboard_is_in_the_api():
    assert {each.__name__ for each in _NOTICES} == {each.__name__ for each in ROWS}


def test_each_model_is_read_added_changed_and_deleted_by_the_same_roles():
    for model_admin, path, _ in admins():
        for permission, method, rest in (
            (model_admin.has_view_permission, "GET", ""),
            (model_admin.has_add_permission, "POST", ""),
            (model_admin.has_change_permission, "PATCH", "1/"),
            (model_admin.has_delete_permission, "DELETE", "1/"),
        ):
            if role := least_role(permission):
                assert route(method, f"{path}/{rest}").role == role, (method, path)
    assert {route("GET", path).role for path in WITHIN.values()} == {"viewer"}
    assert route("PATCH", "company/").role == admin.site.get_model_admin(Company).write_role


@pytest.mark.django_db
def test_each_field_of_a_form_can_be_written_and_each_list_that_has_a_search_can_be_searched():
    request = RequestFactory().get("/")
    request.user = User(username="admin", role="admin")
    for model_admin, path, view in admins():
        assert getattr(view, "search_fields", None) or not getattr(model_admin, "search_fields", None), path
        if hasattr(model_admin, "get_form") and model_admin.has_change_permission(request):
            serializer = view(action="update").get_serializer_class()()
            written = {field.source for field in serializer.fields.values() if not field.read_only}
            typed = {field.name for field in model_admin.opts.fields} & {*model_admin.get_form(request).base_fields}
            assert typed <= written, path
