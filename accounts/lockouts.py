"""Counting wrong passwords. Those that come while a load holds SQLite are counted in files, so none goes uncounted."""

import shutil
import time
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any
from uuid import uuid4

from axes.handlers.database import AxesDatabaseHandler
from axes.helpers import get_client_username
from django.conf import settings

from recordkeeping.busy import Busy, impatiently


class Handler(AxesDatabaseHandler):
    def get_failures(self, request: Any, credentials: Any = None) -> int:
        folder = _folder(get_client_username(request, credentials), request.axes_ip_address)
        since = time.time() - settings.AXES_COOLOFF_TIME.total_seconds()
        in_files = sum(int(path.stem) >= since for path in folder.glob("*.*"))
        return super().get_failures(request, credentials) + in_files

    def user_login_failed(self, sender: Any, credentials: Any, request: Any = None, **kwargs: Any) -> None:
        try:
            with impatiently():
                super().user_login_failed(sender, credentials, request, **kwargs)
        except Busy:
            if not request.axes_locked_out:
                folder = _folder(get_client_username(request, credentials), request.axes_ip_address)
                folder.mkdir(parents=True, exist_ok=True)
                (folder / f"{int(time.time())}.{uuid4().hex}").touch()
            request.axes_locked_out = self.get_failures(request, credentials) >= settings.AXES_FAILURE_LIMIT
            request.axes_credentials = credentials

    def user_logged_in(self, sender: Any, request: Any, user: Any, **kwargs: Any) -> None:
        shutil.rmtree(_folder(user.get_username(), request.axes_ip_address), ignore_errors=True)
        # Signing in and out only clears attempts away, and they lapse in any case.
        with suppress(Busy), impatiently():
            super().user_logged_in(sender, request, user, **kwargs)

    def user_logged_out(self, sender: Any, request: Any, user: Any, **kwargs: Any) -> None:
        with suppress(Busy), impatiently():
            super().user_logged_out(sender, request, user, **kwargs)

    def reset_attempts(self, **which: Any) -> int:
        if which.get("username"):
            shutil.rmtree(_folder(which["username"], "").parent, ignore_errors=True)
        return super().reset_attempts(**which)


def _folder(username: str | None, address: str | None) -> Path:
    names = (sha256(str(each).encode(errors="replace")).hexdigest()[:32] for each in (username, address))
    return Path(settings.SETTLEMENT_HOME, "sign-in", *names)
