"""`settlement doctor` finds each fault on real servers, and says how to mend it."""

import re

import pytest
from redis import Redis

from tests.faults.plant import USAGE
from tests.servers import free_port, wait_until
from tests.sites import Site

pytestmark = pytest.mark.standalone


def doctor(site, status):
    """Each check's states, and all that was said."""
    said, states = site.run("doctor", status=status).stdout, {}
    for state, name in re.findall(r"^(\w+) +(\w+)", said, re.MULTILINE):
        states[name] = f"{states.get(name, '')} {state}".strip()
    return states, said


def test_each_service_that_is_down_is_named_with_its_remedy(plant):
    (plant.home / "inbox").mkdir()
    plant.env["SETTLEMENT_STAFF_EMAIL"] = "staff@company.example"
    plant.smtp.replies["settlement@localhost"] = "553 Not your address"
    states, said = doctor(plant, 1)
    assert [states[name] for name in ("Redis", "Workers", "Scheduler", "Mail")] == ["ok", "failed", "skipped", "failed"]
    assert "settlement worker" in said and "553 Not your address" in said and "SETTLEMENT_MAIL_FROM" in said
    plant.smtp.replies.clear()
    plant.workers()
    states, said = doctor(plant, 1)
    assert (states["Workers"], states["Scheduler"]) == ("ok", "failed") and "settlement beat" in said
    assert plant.smtp.messages == []

    plant.start("beat")
    wait_until(lambda: Redis.from_url(plant.redis.url).keys("*last-tick"), "a tick")
    states, said = doctor(plant, 0)
    assert len(states) == 9 and all(state.startswith("ok") for state in states.values())

    plant.smtp.stop()
    plant.redis.stop()
    states, said = doctor(plant, 1)
    assert [states[name].split()[0] for name in ("Redis", "Workers", "Mail")] == ["failed", "skipped", "failed"]
    assert "REDIS_URL" in said and "SETTLEMENT_SMTP_URL" in said


def test_a_database_that_is_down_or_not_set_up_stops_no_other_check_and_no_password_is_shown(tmp_path):
    states, said = doctor(Site(tmp_path), 1)
    assert (states["Database"], states["Storage"][:2]) == ("failed", "ok") and "settlement init" in said
    states, said = doctor(Site(tmp_path, DATABASE_URL=f"postgresql://pat:hush@127.0.0.1:{free_port()}/bills"), 1)
    assert states["Database"] == "failed" and "Start PostgreSQL" in said and "hush" not in said


def test_a_database_or_inbox_that_is_damaged_or_misnamed_gets_its_own_remedy(small, postgresql, tmp_path):
    assert "createdb" in doctor(Site(tmp_path, DATABASE_URL=postgresql.url("misspelled")), 1)[1]
    small.env["SETTLEMENT_INBOX"] = str(tmp_path / "inbxo")
    assert "Check SETTLEMENT_INBOX" in doctor(small, 1)[1] and not (tmp_path / "inbxo").exists()
    (small.home / "settlement.sqlite3").write_bytes(b"damaged" * 1000)
    assert "settlement restore" in doctor(small, 1)[1]


def test_folders_that_cannot_be_used_and_a_night_that_is_overdue_are_found(small):
    before = set(small.home.glob("files/*"))
    assert doctor(small, 0)[0]["Mail"] == "warning"
    assert set(small.home.glob("files/*")) == before and list(small.home.glob("inbox/*")) == []
    for name in "private.csv", "asterix/a.csv", "asterisk/a.csv", "failed/old.csv":
        (small.home / "inbox" / name).parent.mkdir(exist_ok=True)
        (small.home / "inbox" / name).write_text(USAGE)
    for name, mode in {"inbox/private.csv": 0, "inbox/asterisk": 0o500, "files": 0o500}.items():
        (small.home / name).chmod(mode)
    small.sql("UPDATE accounts_upload SET received_at = '2026-01-01 00:00:00'")
    small.obey_file_modes()
    states, said = doctor(small, 1)
    assert (states["Night"], states["Storage"][:6]) == ("failed", "failed")
    for words in "private.csv cannot be read", "asterix is named for no", "from asterisk", "1 refused file", "cron":
        assert words in said
