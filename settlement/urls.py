from django.contrib import admin
from django.urls import include, path
from django.views import defaults
from django.views.generic import RedirectView

from settlement.api.frame.routing import in_json
from settlement.web.health import healthz, night
from settlement.web.too_much import explained

admin.autodiscover()

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="admin:index")),
    path("favicon.ico", RedirectView.as_view(url="/static/web/icon.svg")),
    path("healthz", healthz),
    path("healthz/night", night),
    path("admin/", admin.site.urls),
    path("portal/", include("settlement.portal.urls")),
    path("api/", include("settlement.api.urls")),
]

handler400 = explained(in_json(defaults.bad_request, 400, "The request is malformed, or too large."))
handler404 = in_json(defaults.page_not_found, 404, "There is no such route. /api/docs/ lists them.")
handler500 = explained(
    in_json(defaults.server_error, 500, "A fault of the system's stopped this request. The log has the details.")
)
