import io
import os
import socket
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection

import pytest
from django.test import Client

from accounts.models import Carrier, User
from tests import people
from tests.commands import run
from tests.servers import free_port, listening, wait_until


def test_with_no_terminal_a_password_is_made_and_the_token_is_the_last_line(db):
    result = run("adduser", "pat", "--role", "viewer", "--token")
    password = result.out.partition("shown only now: ")[2].split()[0]
    assert User.objects.get(role="viewer").check_password(password)
    token = result.out.splitlines()[-1]
    assert Client().get("/api/v1/accounts/", headers={"Authorization": f"Token {token}"}).status_code == 200


def test_a_password_can_come_on_standard_input_and_is_not_shown(db, monkeypatch):
    Carrier.objects.create(name="Alder")
    monkeypatch.setattr(sys, "stdin", io.StringIO(f"{people.PASSWORD}\n"))
    assert people.PASSWORD not in run("adduser", "pat", "--carrier", "alder", "--password-stdin").out
    assert User.objects.get(carrier__name="Alder").check_password(people.PASSWORD)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["pat"], 2, "--role --carrier is required"),
        (["pat", "--carrier", "Nobody"], 1, "There is no carrier 'Nobody'"),
        (["two words", "--role", "admin"], 1, "Enter a valid username"),
        (["pat", "--role", "admin", "--password-stdin"], 1, "too short"),
        (["CASEY", "--role", "admin", "--token"], 1, "There is already a user 'casey'"),
        (["pat", "--role", "admin", "--reset"], 1, "There is no user 'pat'"),
    ],
)
def test_a_mistake_is_explained_and_adds_no_one(db, monkeypatch, arguments, status, words):
    people.staff("billing", "casey")
    monkeypatch.setattr(sys, "stdin", io.StringIO(""))
    result = run("adduser", *arguments)
    assert (result.status, words in result.text) == (status, True)
    assert list(User.objects.values_list("username", "role")) == [("casey", "billing")]


def test_a_user_who_exists_can_get_another_token_or_a_fresh_start(db):
    user = people.staff("billing", "casey")
    assert run("adduser", "casey", "--role", "billing", "--token").status == 0
    assert (user.tokens.count(), User.objects.get().password) == (1, user.password)
    run("adduser", "casey", "--role", "admin", "--reset")
    assert not User.objects.get(role="admin").check_password(people.PASSWORD)


def test_a_port_that_is_taken_is_explained(db):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("serve", "--port", taken.getsockname()[1])
    assert (result.status, "Address already in use" in result.err) == (1, True)


@pytest.mark.standalone
def test_the_server_gives_pages_and_their_assets_to_known_hosts_and_stops_when_told(tmp_path):
    inherited = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
    ours = {"SETTLEMENT_HOME": str(tmp_path), "SETTLEMENT_URL": "https://bills.example"}
    options = {"env": inherited | ours | {"DJANGO_SETTINGS_MODULE": "settlement.settings"}, "text": True}
    command, port = [sys.executable, "manage.py"], free_port()
    assert "Run `settlement init` first" in subprocess.run([*command, "serve"], capture_output=True, **options).stderr
    subprocess.run([*command, "init"], check=True, capture_output=True, **options)

    def get(path, host="bills.example"):
        """As a proxy on this machine would ask. It follows no redirect."""
        with closing(HTTPConnection("127.0.0.1", port)) as connection:
            connection.request("GET", path, headers={"Host": host, "X-Forwarded-Proto": "https"})
            return connection.getresponse()

    with subprocess.Popen([*command, "serve", "--port", str(port)], stdout=subprocess.DEVNULL, **options) as server:
        try:
            wait_until(lambda: listening(port), "the server")
            assert "Secure" in get("/admin/login/").headers["Set-Cookie"]
            assert get("/static/unfold/css/styles.css").headers.get_content_type() == "text/css"
            assert get("/admin/login/", host="other.example").status == 400
        finally:
            server.terminate()
    assert server.returncode == 0


@pytest.mark.parametrize("left", ["never", "now", "before leaving revoked tokens"])
def test_no_way_back_in_revives_a_token(db, left):
    user = people.staff("billing", "casey")
    old = run("adduser", "casey", "--role", "billing", "--token").out.split()[-1]
    user.is_active = False
    if left == "now":
        user.save()
        assert user.tokens.get().revoked_at
    elif left != "never":
        User.objects.update(is_active=False)
        user.is_active = True
        user.save()
        assert user.tokens.get().revoked_at
    new = run("adduser", "casey", "--role", "billing", "--reset", "--token").out.split()[-1]
    answers = [Client().get("/api/v1/users/me/", headers={"authorization": f"Token {each}"}) for each in (old, new)]
    assert [each.status_code for each in answers] == [401, 200]
