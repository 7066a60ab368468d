"""Users, and test clients that are signed in as them."""

from django.test import Client
from rest_framework.test import APIClient

from accounts.models import Carrier, User
from accounts.operations.tokens import issue_token

PASSWORD = "seven quiet trunks"
# A formula to a spreadsheet, a script to a page, and a new header to mail.
HOSTILE = "=1+1<script>\n"


def staff(role="billing", name=None):
    return _user(name or f"{role}-user", role=role)


def carrier_user(carrier="Alder"):
    """`carrier` is a carrier, or the name of one."""
    if isinstance(carrier, str):
        carrier, _ = Carrier.objects.get_or_create(name=carrier)
    address = f"clerk@carrier{carrier.pk}.example"
    return _user(address, email=address, carrier=carrier)


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


def portal(carrier="Alder"):
    return client_of(carrier_user(carrier))


def staff_api(role="billing"):
    return _api(staff(role, f"api-{role}"))


def carrier_api(carrier="Alder"):
    return _api(carrier_user(carrier))


def _user(name, **fields):
    return User.objects.filter(username=name).first() or User.objects.create_user(name, password=PASSWORD, **fields)


def _api(user):
    """Sends JSON with a token of this user's."""
    client = APIClient()
    client.default_format = "json"
    client.credentials(HTTP_AUTHORIZATION=f"Token {issue_token(user, 'Tests')}")
    return client
