"""Users, and test clients signed in as them."""

from django.test import Client

from accounts.models import User

PASSWORD = "seven quiet trunks"
# A formula to a spreadsheet, a script to a page, and a new header to mail.
HOSTILE = "=1+1<script>\n"


def staff(role="billing", name=None):
    return User.objects.create_user(name or f"{role}-user", password=PASSWORD, role=role)


def carriers_user(carrier, name=None):
    name = name or f"carrier-{carrier.pk}-user"
    return User.objects.create_user(name, f"{name}@example.com", PASSWORD, carrier=carrier)


def client_of(user):
    client = Client()
    client.force_login(user)
    return client
