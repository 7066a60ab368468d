"""Folders that cannot be read, files past the limit, and a disk that fills."""

import gzip
import socket
from email import message_from_bytes, policy

import pytest

from tests.faults.plant import BANS, USAGE
from tests.faults.small import api

pytestmark = pytest.mark.standalone

MORE = USAGE + "A1,2026-03-20,OKCYOKCEDS0,originating,direct,interstate,500\n"
# Enough for SQLite's own log, which is emptied at 4 MB.
ROOM = 5 * 2**20
TOO_MUCH = USAGE + "A1,2026-03-11,OKCYOKCEDS0,originating,direct,interstate,1.00\n" * 100_000
NIGHT = ("nightly", "--date", "2026-04-01")
WARNED = "SELECT DISTINCT ban FROM jobs_runwarning JOIN accounts_account a ON a.id = account_id WHERE message LIKE "


def summary(site):
    (path,) = site.home.glob("mail/billing-of-*.eml")
    return message_from_bytes(path.read_bytes(), policy=policy.default).get_content()


def kept(site):
    return {path.name for path in site.home.glob("files/uploads/*/*/*")}


def test_what_cannot_be_read_stops_no_other_file_and_is_in_the_summary_and_on_the_bills(small):
    inbox = small.home / "inbox"
    for name in "lost+found/a.csv", "shut/a.csv", "listed/b.csv", "private.csv", "more.csv":
        (inbox / name).parent.mkdir(exist_ok=True)
        (inbox / name).write_text(MORE)
    modes = {"lost+found": 0, "shut": 0, "listed": 0o400, "private.csv": 0}
    for name, mode in modes.items():
        (inbox / name).chmod(mode)
    small.obey_file_modes()
    small.run(*NIGHT, status=1)
    for name in modes:
        (inbox / name).chmod(0o700)
    assert small.invoices()[0]["total"] == "6.00"  # 1,500 minutes at $0.004
    for name in "shut", "listed/b.csv", "private.csv":
        assert f"Failed, {name}: It cannot be read (Permission denied)" in summary(small)
        assert sorted(small.sql(f"{WARNED} '%may lack a file. {name} %'")) == BANS
    assert "lost+found: Passed over" in summary(small) and not small.sql(f"{WARNED} '%lost+found%'")


def test_an_inbox_that_cannot_be_read_at_all_is_in_the_summary_and_on_the_bills(small):
    (small.home / "inbox").chmod(0)
    small.obey_file_modes()
    small.run(*NIGHT, status=1)
    (small.home / "inbox").chmod(0o700)
    assert "Permission denied" in summary(small)
    assert sorted(small.sql(f"{WARNED} '%The inbox could not be looked at%'")) == BANS


def test_an_inbox_file_past_the_limit_is_refused_unread(small):
    # A terabyte of nothing, which takes no room, and would take longer to read than a command is allowed.
    with (small.home / "inbox/huge.csv").open("wb") as sparse:
        sparse.truncate(2**40)
    assert "larger than the limit of 20 GB" in small.run(*NIGHT, status=1).stderr
    (small.home / "inbox/failed/huge.csv").unlink()


def test_an_upload_past_its_senders_limit_is_answered_before_it_has_all_come(small):
    carriers_token = small.run("adduser", "kim", "--carrier", "Carrier 1", "--token").stdout.split()[-1]
    server = small.serve()
    for token, declared, sent, limit in (
        (small.token, 21 * 2**30, 0, b"20 GB"),
        (carriers_token, 2**30, 0, b"5 MB"),
        (carriers_token, 100 * 2**20, 21 * 2**20 + 2**18, b"5 MB"),
    ):
        with socket.create_connection(("127.0.0.1", server.port), timeout=60) as line:
            line.sendall(
                f"POST /api/v1/uploads/ HTTP/1.1\r\nHost: localhost\r\nAuthorization: Token {token}\r\n"
                f"Content-Type: multipart/form-data; boundary=b\r\nContent-Length: {declared}\r\n\r\n"
                '--b\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'.encode()
                + b"x" * sent
            )
            answer = b""
            while b"}" not in answer and (more := line.recv(4096)):
                answer += more
        assert answer.startswith(b"HTTP/1.1 413") and limit in answer


def test_a_file_that_the_disk_has_no_room_for_leaves_nothing_and_loads_once_there_is(small):
    before, path = kept(small), small.home / "inbox/large.csv"
    path.write_text(TOO_MUCH)
    small.run_out_of_room_at(ROOM)
    assert "The disk is full" in small.run("load", path, status=1).stderr
    assert "The disk is full" in small.run("nightly", "--date", "2026-03-31", status=1).stderr
    refused = api(small.serve(), small.token, "POST", "uploads/", files={"file": ("large.csv", TOO_MUCH)})
    assert (refused.status_code, "The disk is full" in refused.text) == (507, True)
    assert "The disk is full" in summary(small)
    assert kept(small) == before and set(small.sql("SELECT status FROM accounts_upload")) == {"loaded"}
    small.wrapper = []
    small.run(*NIGHT)
    assert small.invoices()[0]["total"] == "404.00"  # 101,000 minutes at $0.004


def test_a_disk_that_fills_while_a_file_is_read_leaves_no_upload_pending_and_the_file_in_the_inbox(small):
    (small.home / "inbox/large.csv.gz").write_bytes(gzip.compress(TOO_MUCH.encode()))
    small.run_out_of_room_at(ROOM)
    assert "The disk is full" in small.run(*NIGHT, status=1).stderr
    assert small.sql("SELECT status FROM accounts_upload WHERE name LIKE 'large%'") == ["refused"]
    assert (small.home / "inbox/large.csv.gz").exists() and sorted(small.sql(f"{WARNED} '%large.csv.gz%'")) == BANS


def test_a_log_with_no_room_stops_nothing(small):
    (small.home / "settlement.log").write_bytes(bytes(ROOM))
    small.run_out_of_room_at(ROOM)
    assert "6 invoices" in small.run("bill", "--date", "2026-04-01").stdout
