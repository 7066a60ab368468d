from django.urls import include, path

app_name = "portal"
urlpatterns = [
    path("", include("settlement.portal.access")),
    path("", include("settlement.portal.balance")),
    path("", include("settlement.portal.brought")),
    path("", include("settlement.portal.disputes")),
    path("", include("settlement.portal.factors")),
    path("", include("settlement.portal.home")),
    path("", include("settlement.portal.invoices")),
    path("", include("settlement.portal.downloads")),
    path("", include("settlement.portal.rates")),
    path("", include("settlement.portal.rebuttals")),
    path("", include("settlement.portal.signin")),
    path("", include("settlement.portal.circuits")),
    path("", include("settlement.portal.toll")),
    path("", include("settlement.portal.usage")),
    path("", include("settlement.portal.verifications")),
]
