"""The first page."""

from django.urls import path

from accounts.models import Account
from settlement.portal.pages import ListPage


class Home(ListPage):
    title = "Overview"
    template_name = "portal/home.html"
    model = Account
    carrier_path = "carrier"


urlpatterns = [path("", Home.as_view(), name="home")]
