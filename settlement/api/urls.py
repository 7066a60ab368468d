from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import SimpleRouter

from settlement.api import carriers, prepaid, toll

router = SimpleRouter()
router.register("carriers", carriers.Carriers)
router.register("contracts", carriers.Contracts)
router.register("purchases", carriers.Purchases)
router.register("subscriptions", toll.Subscriptions)
router.register("toll-calls", toll.TollCalls)
router.register("itemised-calls", toll.ItemisedCalls)
router.register("prepaid-balances", prepaid.PrepaidBalances, "prepaid-balance")
router.register("prepaid-calls", prepaid.PrepaidCalls)

app_name = "api"
urlpatterns = [
    path("v1/", include(router.urls)),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
]
