"""CBTS §5: its plans are for existing customers only."""

import pytest
from django.urls import reverse

from accounts.models import Account, Subscription
from accounts.operations.tokens import issue_token
from tests import people
from tests.commands import run

CLOSED = (
    *("obsolete-standard", "obsolete-inbound", "travelmaster", "prepaid-card"),
    *("association", "obsolete-operator", "network-plus"),
)
REFUSAL = "is open to existing customers only (§5.1."
ACCOUNT = "account,carrier,tariff,bill_day,start\n{},Birch,CBTS-OK-4,1,{}"


@pytest.mark.parametrize("plan", CLOSED)
def test_a_file_cannot_start_a_closed_plan_unless_it_says_that_the_customer_had_it(load, plan):
    load(ACCOUNT.format("A", "2026-03-01"))

    refusal = load(f"account,plan,start\nA,{plan},2026-03-05", refused=True)
    assert f'Row 2, plan "{plan}"' in refusal and REFUSAL in refusal
    assert not Subscription.objects.exists()
    load(f"account,plan,start,existing_customer\nA,{plan},2026-03-05,yes")
    assert Subscription.objects.get().existing_customer


def test_the_staff_form_holds_the_same_rule(subscribe):
    subscribe("toll-free")
    clerk, url = people.client_of(people.staff("billing")), reverse("admin:accounts_subscription_add")
    form = {"account": Account.objects.get().pk, "plan": "network-plus", "start_date": "2026-03-01", "lines": 1}

    assert REFUSAL in clerk.post(url, form).text
    assert clerk.post(url, form | {"existing_customer": "on"}).status_code == 302
    assert Subscription.objects.get(plan="network-plus").history.get().existing_customer


def test_the_api_holds_the_same_rule_for_a_new_subscription_and_for_an_edit(subscribe, client):
    subscribe("business-basic-2", start="2026-03-01")
    client.defaults["HTTP_AUTHORIZATION"] = f"Token {issue_token(people.staff('billing'), 'test')}"
    url, body = "/api/v1/subscriptions/", {"account": "A", "plan": "travelmaster", "start": "2026-03-05"}

    def send(method, path, body):
        return method(path, body, content_type="application/json")

    assert REFUSAL in send(client.post, url, body).json()["plan"][0]
    edit = send(client.patch, f"{url}{Subscription.objects.get().pk}/", {"plan": "association"})
    assert REFUSAL in edit.json()["plan"][0]
    made = send(client.post, url, body | {"existing_customer": True}).json()
    assert send(client.patch, f"{url}{made['id']}/", {"existing_customer": False}).status_code == 400
    assert send(client.patch, f"{url}{made['id']}/", {"stop": "2026-06-01"}).status_code == 200


def test_a_customer_may_go_on_with_the_plan_but_not_come_back_to_it(subscribe, load):
    assert "existing customers" not in subscribe("network-plus", stop="2026-04-01", term_months=3)

    assert REFUSAL in load("account,plan,start\nA,network-plus,2026-04-02", refused=True)
    assert REFUSAL in load("account,plan,start\nA,association,2026-04-01", refused=True)
    load("account,plan,start,term_months\nA,network-plus,2026-04-01,24")
    assert Subscription.objects.count() == 2


def test_an_account_arrives_with_a_closed_plan_only_until_the_tariffs_first_bill(subscribe, load):
    assert "is taken to be one" in subscribe("association", start="2026-03-01")
    load(ACCOUNT.format("B", "2026-03-01"))
    assert REFUSAL in load("account,plan,start,existing_customer\nB,association,2026-03-01,no", refused=True)

    load("account,start,seconds,service\nA,2026-03-02 09:00:00,60,outbound")
    assert run("bill", "--date", "2026-04-01").status == 0
    load(ACCOUNT.format("C", "2026-04-01"))
    assert REFUSAL in load("account,plan,start\nC,association,2026-04-01", refused=True)
