from django.urls import include, path

app_name = "portal"
urlpatterns = [
    path("", include("settlement.portal.home")),
    path("", include("settlement.portal.signin")),
    path("", include("settlement.portal.toll")),
]
