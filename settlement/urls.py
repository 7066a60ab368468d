from django.contrib import admin
from django.urls import include, path

admin.autodiscover()

urlpatterns = [
    path("admin/", admin.site.urls),
    path("portal/", include("settlement.portal.urls")),
    path("api/", include("settlement.api.urls")),
]
