"""Inviting a carrier's people to the portal."""

from django import forms
from django.http import HttpRequest

from accounts.models import Carrier, User
from settlement.jobs.carriers import invitations
from settlement.staff import cells
from settlement.staff.actions import action
from settlement.staff.panels import Panel, panel


class InvitationForm(forms.Form):
    email = forms.EmailField(label="Email address", max_length=150)
    first_name = forms.CharField(max_length=150, required=False)
    last_name = forms.CharField(max_length=150, required=False)


@action(
    Carrier,
    "Invite to the portal",
    form=InvitationForm,
    icon="mail",
    description="They are mailed a link to choose a password, and will see all of this carrier's accounts.",
)
def invite(request: HttpRequest, carrier: Carrier, form: forms.Form) -> str:
    return f"An invitation is on its way to {invitations.invite(carrier, **form.cleaned_data).email}."


@panel(Carrier, order=60)
def portal_users(request: HttpRequest, carrier: Carrier) -> Panel:
    rows = [(user.username, user.get_full_name(), _standing(user)) for user in carrier.users.all()]
    return Panel("Portal users", header=("User", "Name", "Status"), rows=rows, empty="No one has been invited.")


def _standing(user: User) -> str:
    if not user.is_active:
        return cells.badge("Deactivated")
    return cells.badge("Active", "good") if user.has_usable_password() else cells.badge("Invited", "info")
