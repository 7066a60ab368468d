"""Callers of the API and visitors of the portal."""

from rest_framework.test import APIClient

from accounts.models import Carrier, User
from accounts.operations.tokens import issue_token
from tests.people import PASSWORD, client_of


def carrier_user(carrier="Alder"):
    holder, _ = Carrier.objects.get_or_create(name=carrier)
    address = f"clerk@carrier{holder.pk}.example"
    return User.objects.filter(username=address).first() or User.objects.create_user(
        address, address, PASSWORD, carrier=holder
    )


def staff_user(role="billing"):
    return User.objects.get_or_create(username=f"api-{role}", role=role, password="!")[0]


def api(user):
    """Sends JSON with a token of this user's."""
    client = APIClient()
    client.default_format = "json"
    client.credentials(HTTP_AUTHORIZATION=f"Token {issue_token(user, 'Tests')}")
    return client


def staff_api(role="billing"):
    return api(staff_user(role))


def carrier_api(carrier="Alder"):
    return api(carrier_user(carrier))


def portal(carrier="Alder"):
    """A browser that is signed in to the portal."""
    return client_of(carrier_user(carrier))
