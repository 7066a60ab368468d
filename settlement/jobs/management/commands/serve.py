import os
import signal
import socket
from argparse import ArgumentParser
from functools import partial
from typing import Any

from django.conf import settings
from django.core.servers.basehttp import get_internal_wsgi_application
from django.db import connections
from django.urls import reverse
from gunicorn.app.base import BaseApplication

from accounts.models import User
from recordkeeping.errors import Refusal
from settlement.jobs import logs
from settlement.jobs.management.base import SettlementCommand, database_advice, from_one_to

EVERY_ADDRESS = ("0.0.0.0", "::")
GRACE_SECONDS = 3600

_hold_sigterm = partial(signal.pthread_sigmask, signal.SIG_BLOCK, [signal.SIGTERM])
_release_sigterm = partial(signal.pthread_sigmask, signal.SIG_UNBLOCK, [signal.SIGTERM])


class Command(SettlementCommand):
    help = """Serve the staff site, the carrier portal and the API.

Listens on this machine only, unless --host says otherwise. For other people, put it behind a proxy
that does TLS, and set SETTLEMENT_URL to the address that they use. SIGTERM lets the uploads in hand
finish, and Ctrl-C stops at once."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: 127.0.0.1)")
        parser.add_argument("--port", type=from_one_to(65535), default=8000, help="(default: 8000)")
        parser.add_argument("--workers", type=from_one_to(256), default=2, help="processes (default: 2)")
        parser.add_argument(
            "--grace",
            type=from_one_to(86400),
            default=GRACE_SECONDS,
            metavar="SECONDS",
            help=f"how long work in hand may take after SIGTERM (default: {GRACE_SECONDS})",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if advice := database_advice():
            raise Refusal(advice)
        host, port = options["host"].strip("[]"), options["port"]
        listener = _listen(host, port)
        url = _admit(host, port)
        application = get_internal_wsgi_application()
        # This also loads every page's code, once, for the workers to share.
        self.stdout.write(
            f"Staff:    {url}{reverse('admin:index')}\nCarriers: {url}/portal/\nAPI:      {url}/api/docs/"
        )
        if not User.objects.exists():
            self.stdout.write("No one can sign in yet. Run `settlement adduser NAME --role admin`.")
        self.stdout.write("Press Ctrl-C to stop.")
        self.stdout.flush()
        logs.also_to_standard_error()
        connections.close_all()
        # A worker would miss a SIGTERM that came as it was starting, and then be given the whole grace.
        os.register_at_fork(before=_hold_sigterm, after_in_parent=_release_sigterm)
        address = f"fd://{listener.detach()}"
        Server(application, bind=address, workers=options["workers"], graceful_timeout=options["grace"]).run()


class Server(BaseApplication):
    def __init__(self, application: Any, **chosen: Any) -> None:
        self.application, self.chosen = application, chosen
        super().__init__()

    def load_config(self) -> None:
        # With threads, a long load or run neither blocks other pages nor gets its worker killed for silence.
        usual = {"threads": 8, "timeout": 120, "loglevel": "warning", "control_socket_disable": True}
        hooks = {"post_worker_init": _begin, "worker_int": _stop_at_once}
        for name, value in (usual | hooks | self.chosen).items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        return self.application


def _begin(worker: Any) -> None:
    from settlement.jobs import uploads

    _release_sigterm()
    uploads.in_background(uploads.recover)


def _stop_at_once(worker: Any) -> None:
    """Python would wait for the threads. What they had begun is rolled back, and taken up at the next start."""
    os._exit(0)


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "No such address"
        raise Refusal(f"Cannot listen on {host}, port {port}: {cause}. Choose another --port or --host.") from None


def _admit(host: str, port: int) -> str:
    """Lets browsers use the name that is listened on, and gives the site's address."""
    name = socket.gethostname() if host in EVERY_ADDRESS else f"[{host}]" if ":" in host else host
    settings.ALLOWED_HOSTS.append(name)
    if not os.environ.get("SETTLEMENT_URL"):
        settings.SITE_URL = f"http://{name}:{port}"
    return settings.SITE_URL
