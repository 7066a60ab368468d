"""Sessions in files, for a site on SQLite."""

from pathlib import Path

from django.conf import settings
from django.contrib.sessions.backends import file


class SessionStore(file.SessionStore):
    def __init__(self, session_key: str | None = None) -> None:
        Path(str(settings.SESSION_FILE_PATH)).mkdir(mode=0o700, exist_ok=True)
        super().__init__(session_key)
