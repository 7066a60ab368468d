"""An upload that was accepted is loaded once or refused with a reason, whatever happens to the servers."""

import http.client
import json
import re
import signal
import socket
from contextlib import contextmanager
from pathlib import Path
from zlib import crc32

import psutil
import psycopg
import pytest
from urllib3 import encode_multipart_formdata

from recordkeeping.locks import INTAKE
from settlement.jobs.management.commands.serve import GRACE_SECONDS
from tests.faults.small import LARGE, add_admin, api, send_large
from tests.servers import wait_until
from tests.sites import kill

pytestmark = pytest.mark.standalone

STATUS = "SELECT status FROM accounts_upload WHERE name = 'large.csv'"
ATTEMPTS = "SELECT attempts FROM jobs_uploadtask"


@contextmanager
def loads_stall(plant):
    with psycopg.connect(plant.url) as connection:
        connection.execute("SELECT pg_advisory_xact_lock(%s)", [crc32(INTAKE.encode())])
        yield


def test_an_upload_that_was_queued_when_redis_restarted_is_loaded(plant):
    token = add_admin(plant)
    send_large(plant.serve(), token)
    plant.redis.stop()
    plant.redis.start()
    wait_until(lambda: plant.sql("SELECT id FROM jobs_uploadtask WHERE queued_at < now() - interval '3 s'"), "age")
    plant.workers()
    wait_until(lambda: plant.sql(STATUS) == ["loaded"], "the load")
    assert plant.sql(ATTEMPTS) == [1]


def test_an_upload_that_kills_its_worker_is_given_up_and_can_be_asked_for_again(plant):
    token, server = add_admin(plant), plant.serve()
    (worker,) = plant.workers()
    with loads_stall(plant):
        send_large(server, token)
        for attempt in range(1, 6):
            wait_until(lambda attempt=attempt: plant.sql(ATTEMPTS) == [attempt], f"attempt {attempt}")
            for child in psutil.Process(worker.pid).children():
                child.kill()
            # A session that waits for a lock does not notice that its client has gone.
            plant.sql("SELECT pg_terminate_backend(pid, 9000) FROM pg_locks WHERE NOT granted")
        wait_until(lambda: plant.sql(STATUS) == ["refused"], "the refusal")
    (number,) = plant.sql("SELECT id FROM accounts_upload WHERE name = 'large.csv'")
    assert "cut short 5 times" in api(server, token, "GET", f"uploads/{number}/").json()["summary"]
    assert api(server, token, "POST", f"uploads/{number}/check/").status_code == 202
    wait_until(lambda: plant.sql(STATUS) == ["checked"], "the check")


def test_without_redis_a_killed_site_takes_up_its_upload_and_a_stopped_one_finishes_it(plant):
    del plant.env["REDIS_URL"]
    token, server = add_admin(plant), plant.serve()
    with loads_stall(plant):
        send_large(server, token)
        plant.wait_for_stalls()
        kill(server)
    assert plant.sql(STATUS) == ["pending"]
    wait_until(lambda: not plant.sql("SELECT pid FROM pg_locks WHERE locktype = 'advisory'"), "its session to end")
    with loads_stall(plant):
        server = plant.serve()
        plant.wait_for_stalls()
        server.terminate()
        with pytest.raises(psutil.TimeoutExpired):
            psutil.Process(server.pid).wait(3)
    plant.finish(server)
    assert (plant.sql(STATUS), plant.sql(ATTEMPTS)) == (["loaded"], [2])


def half_sent(small, server):
    """A connection that has sent the first half of an upload, and the rest."""
    body, content_type = encode_multipart_formdata({"file": ("large.csv", LARGE)})
    line = http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)
    headers = {"Authorization": f"Token {small.token}", "Content-Type": content_type, "Content-Length": len(body)}
    line.request("POST", "/api/v1/uploads/", body[:500_000], headers)
    assert api(server, small.token, "GET", "uploads/").status_code == 200
    return line, body[500_000:]


def test_stopping_the_site_waits_for_an_upload_that_is_still_coming_and_not_for_an_idle_browser(small):
    server = small.serve()
    line, rest = half_sent(small, server)
    with socket.create_connection(("127.0.0.1", server.port)):
        server.terminate()
        with pytest.raises(psutil.TimeoutExpired):
            psutil.Process(server.pid).wait(3)
        line.send(rest)
        assert json.load(line.getresponse())["status"] == "loaded"
        assert server.wait(60) == 0


def test_systemd_waits_as_long_as_the_site_does():
    unit = (Path(__file__).parents[2] / "deploy/settlement-web.service").read_text()
    assert int(re.search(r"TimeoutStopSec=(\d+)", unit)[1]) > GRACE_SECONDS >= 3600


@pytest.mark.parametrize(("stop", "options"), [(signal.SIGINT, []), (signal.SIGTERM, ["--grace", 1])])
def test_ctrl_c_or_the_end_of_the_grace_stops_the_site(small, stop, options):
    server = small.serve(*options)
    line, _ = half_sent(small, server)
    server.send_signal(stop)
    assert server.wait(25) == 0 and small.sql(STATUS) == []
    line.close()
