from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView

from settlement.web.health import healthz

admin.autodiscover()

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="admin:index")),
    path("favicon.ico", RedirectView.as_view(url="/static/web/icon.svg")),
    path("healthz", healthz),
    path("admin/", admin.site.urls),
    path("portal/", include("settlement.portal.urls")),
    path("api/", include("settlement.api.urls")),
]
