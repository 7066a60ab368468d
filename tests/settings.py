"""The real settings, in a throwaway home. `DATABASE_URL` chooses the database, as it does for users."""

import atexit
import os
import shutil
import tempfile

os.environ["SETTLEMENT_HOME"] = tempfile.mkdtemp(prefix="settlement-tests-")
os.environ.pop("REDIS_URL", None)
atexit.register(shutil.rmtree, os.environ["SETTLEMENT_HOME"], ignore_errors=True)

from settlement.settings import *  # noqa: E402, F403
from settlement.settings import DATABASES, SETTLEMENT_HOME  # noqa: E402

# Tests reuse user ids, so the API would count all their requests together.
API_RATE = "1000000/second"

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Each test client would otherwise list every static file first.
WHITENOISE_AUTOREFRESH = True

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, so that threads and a live server see the locking that users get.
    DATABASES["default"]["TEST"] = {"NAME": str(SETTLEMENT_HOME / "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
