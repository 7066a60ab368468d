"""The home folder, which holds all that a site keeps outside PostgreSQL."""

import os
import secrets
from tempfile import NamedTemporaryFile
from typing import Any

import environ

from settlement.home import home_folder


class _Literal(environ.Env):
    """django-environ takes a value that starts with $ for the name of another variable. A key may start with one."""

    def get_value(self, var: str, cast: Any = None, *args: Any, **kwargs: Any) -> Any:
        if var in os.environ:
            return self.parse_value(os.environ[var], cast)
        return super().get_value(var, cast, *args, **kwargs)


env = _Literal()

HOME = home_folder()


def secret_key() -> str:
    """Made on first use. A link puts it in place whole, even when two processes start together."""
    path = HOME / "secret-key"
    if not path.exists():
        HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
        with NamedTemporaryFile("w", dir=HOME) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            try:
                os.link(draft.name, path)
            except FileExistsError:
                return path.read_text()
    return path.read_text()
