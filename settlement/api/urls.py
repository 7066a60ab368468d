from django.urls import include, path
from drf_spectacular.views import SpectacularSwaggerSplitView

from settlement.api import (
    accounts,
    brought,
    calls,
    carriers,
    changes,
    checks,
    circuits,
    closing,
    collections,
    company,
    dashboard,
    deposits,
    disputes,
    factors,
    invoice_lines,
    invoices,
    journal,
    ledger,
    month,
    network,
    orders,
    out_of_date,
    outbox,
    prepaid,
    profiles,
    rebuttals,
    remittances,
    runs,
    search,
    starters,
    tariffs,
    taxes,
    toll,
    uploads,
    usage,
    users,
    verifications,
)
from settlement.api.frame.routing import Router
from settlement.api.frame.schema import Schema

router = Router()
router.register("accounts", accounts.Accounts)
router.register("approvals", runs.Approvals)
router.register("area-codes", calls.AreaCodes)
router.register("attachments", outbox.Attachments)
router.register("balances", collections.Balances, "balance")
router.register("billed-usage", invoice_lines.BilledUsageList)
router.register("brought-balances", brought.BroughtBalances)
router.register("call-files", calls.CallFiles)
router.register("call-parts", calls.CallParts)
router.register("carriers", carriers.Carriers)
router.register("changes", changes.Changes, "change")
router.register("charges", circuits.Charges)
router.register("checks", checks.Checks, "checks")
router.register("circuit-changes", circuits.CircuitChanges)
router.register("circuits", circuits.Circuits)
router.register("closings", closing.Closings)
router.register("contract-rates", circuits.ContractRateList)
router.register("contracts", carriers.Contracts)
router.register("dashboard", dashboard.Dashboard, "dashboard")
router.register("delivery", month.Delivery, "delivery")
router.register("deposits", deposits.Deposits)
router.register("dismissals", checks.Dismissals)
router.register("disputes", disputes.Disputes)
router.register("documents", factors.Documents)
router.register("end-offices", network.EndOffices)
router.register("entries", ledger.Entries)
router.register("exchanges", network.Exchanges)
router.register("factor-deadlines", factors.Deadlines, "factor-deadline")
router.register("factors", factors.Factors)
router.register("invoice-lines", invoice_lines.InvoiceLines)
router.register("invoices", invoices.Invoices)
router.register("itemised-calls", toll.ItemisedCalls)
router.register("journal", journal.Journal, "journal")
router.register("journal-codes", journal.JournalCodes)
router.register("late-charge-maximums", taxes.LateChargeMaximums)
router.register("month-steps", month.MonthSteps, "month-steps")
router.register("months", closing.Months, "month")
router.register("notices", collections.Notices)
router.register("orders", orders.Orders)
router.register("out-of-date", out_of_date.Differences)
router.register("outbox", outbox.Outbox)
router.register("payments", ledger.Payments)
router.register("prepaid-balances", prepaid.PrepaidBalances, "prepaid-balance")
router.register("prepaid-calls", prepaid.PrepaidCalls)
router.register("provisions", tariffs.Provisions)
router.register("purchases", carriers.Purchases)
router.register("rates", tariffs.Rates)
router.register("rebuttals", rebuttals.Rebuttals)
router.register("remittances", remittances.Remittances)
router.register("review", month.Review, "review")
router.register("routes", network.Routes)
router.register("run-outcomes", runs.Outcomes)
router.register("run-tasks", runs.RunTasks)
router.register("run-warnings", runs.RunWarnings)
router.register("runs", runs.Runs)
router.register("source-profiles", profiles.SourceProfiles)
router.register("starters", starters.Starters, "starter")
router.register("subscriptions", toll.Subscriptions)
router.register("subtotals", invoice_lines.Subtotals)
router.register("suspense", usage.Suspense, "suspense")
router.register("tariffs", tariffs.Tariffs)
router.register("tax-exemptions", taxes.TaxExemptions)
router.register("taxes", taxes.Taxes)
router.register("templates", profiles.Templates, "template")
router.register("tokens", users.Tokens)
router.register("toll-calls", toll.TollCalls)
router.register("trunk-groups", calls.TrunkGroups)
router.register("upload-tasks", runs.UploadTasks)
router.register("uploads", uploads.Uploads)
router.register("usage", usage.Usage)
router.register("users", users.Users)
router.register("verifications", verifications.Verifications)

app_name = "api"
urlpatterns = [
    path("v1/", include(router.urls)),
    path("v1/company/", company.company, name="company"),
    path("v1/search/", search.find, name="search"),
    path("schema/", Schema.as_view(), name="schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
]
