import re

import pytest
from django.contrib.auth.tokens import default_token_generator
from django.test import Client

from accounts.models import ApiToken, User
from recordkeeping.errors import Refusal
from settlement.jobs.carriers.invitations import invite
from settlement.jobs.mail.outbox import send_waiting
from settlement.jobs.models import Mail
from tests import people, sample
from tests.people import carrier_user, portal

pytestmark = pytest.mark.django_db
NEW = {"new_password1": "nine patient relays", "new_password2": "nine patient relays"}


def mailed_link(mailoutbox):
    send_waiting()
    return re.search(r"/portal/password/\S+", mailoutbox[-1].body)[0]


def sign_in(name, password):
    browser = Client()
    browser.post("/portal/sign-in/", {"username": name, "password": password})
    return "_auth_user_id" in browser.session


def test_an_invited_user_chooses_a_password_by_a_link_that_works_once(client, mailoutbox):
    carrier = sample.account().carrier
    people.client_of(people.staff()).post(
        f"/admin/accounts/carrier/{carrier.pk}/invite/", {"email": "Pat.O'Neil@alder.example"}
    )
    link = mailed_link(mailoutbox)
    assert "Overview" in client.post(client.get(link).url, NEW, follow=True).text
    assert sign_in("Pat.O'Neil@alder.example", NEW["new_password1"])
    assert "has been used or has expired" in Client().get(link).text


def test_the_outbox_does_not_hold_the_link(mailoutbox):
    invite(sample.account().carrier, "pat@alder.example")
    assert mailed_link(mailoutbox).split("/")[-2] not in str(Mail.objects.values().get())


def test_a_waiting_invitation_gives_no_link_to_an_address_that_was_corrected(mailoutbox):
    invite(sample.account().carrier, "mistyped@alder.example")
    User.objects.update(email="pat@alder.example")
    send_waiting()
    assert "/portal/password/" not in mailoutbox[0].body


def test_an_address_is_not_invited_to_a_second_carrier():
    taken = carrier_user("Birch").email
    with pytest.raises(Refusal, match="already belongs to Birch"):
        invite(sample.account().carrier, taken.upper())


def test_a_reset_answers_alike_for_any_address_and_mails_a_carriers_user_once(client, mailoutbox):
    user = carrier_user()
    User.objects.create_user("boss", "boss@company.example", role="admin")
    addresses = (user.email, user.email, "boss@company.example", "nobody@alder.example")
    pages = [client.post("/portal/password/", {"email": each}, follow=True).text for each in addresses]
    assert all("a link is on its way" in page for page in pages)
    assert [mail.recipients for mail in Mail.objects.all()] == [user.email]
    client.post(client.get(mailed_link(mailoutbox)).url, NEW)
    assert sign_in(user.username, NEW["new_password1"])
    assert not sign_in(user.username, people.PASSWORD)


def test_staff_get_no_session_from_the_portal(client):
    admin = people.staff("admin")
    assert not sign_in(admin.username, people.PASSWORD)
    link = f"/portal/password/{admin.pk}/{default_token_generator.make_token(admin)}/"
    assert "has been used or has expired" in client.get(link).text


def test_five_wrong_passwords_lock_the_sign_in():
    user = carrier_user()
    assert sign_in(user.username, people.PASSWORD)
    assert not any(sign_in(user.username, password) for password in [*"abcde", people.PASSWORD])


def test_a_user_makes_a_token_sees_it_once_and_alone_can_revoke_it(client):
    alder = portal()
    secret = re.search(r'id="secret">(\w+)', alder.post("/portal/access/", {"name": "Audit"}).text)[1]
    assert secret not in alder.get("/portal/access/").text
    revoke = f"/portal/access/tokens/{ApiToken.objects.get().pk}/revoke/"
    assert (portal("Birch").post(revoke).status_code, alder.get(revoke).status_code) == (404, 405)
    assert client.get("/api/v1/accounts/", headers={"Authorization": f"Token {secret}"}).status_code == 200
    alder.post(revoke)
    assert client.get("/api/v1/accounts/", headers={"Authorization": f"Token {secret}"}).status_code == 401
