"""Apps, database, files and time."""

from zoneinfo import ZoneInfo

from django.core.exceptions import ImproperlyConfigured

from settlement.settings.home import HOME, env, secret_key

SETTLEMENT_HOME = HOME
SECRET_KEY = env.str("SETTLEMENT_SECRET_KEY", "") or secret_key()
DEBUG = False

INSTALLED_APPS = [
    "unfold.apps.BasicAppConfig",
    "unfold.contrib.filters",
    "settlement.staff.apps.StaffAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "simple_history",
    "recordkeeping",
    "tariffs",
    "accounts",
    "settlement.usage",
    "settlement.ledger",
    "settlement.billing",
    "settlement.intake",
    "settlement.jobs",
    "settlement.web",
    "settlement.staff",
    "settlement.portal",
]
AUTH_USER_MODEL = "accounts.User"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

if env.str("DATABASE_URL", ""):
    if not env.str("DATABASE_URL").startswith(("postgres://", "postgresql://")):
        raise ImproperlyConfigured("DATABASE_URL must start with postgresql://. Leave it unset to use SQLite.")
    DATABASES = {"default": {**env.db_url("DATABASE_URL"), "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}}
    # Only `recordkeeping.prepared` sends queries that the server can keep.
    DATABASES["default"].setdefault("OPTIONS", {})["prepare_threshold"] = 2
else:
    HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": HOME / "settlement.sqlite3",
            "OPTIONS": {
                # A transaction takes the write lock at once, which stands in for PostgreSQL's row locks.
                "transaction_mode": "IMMEDIATE",
                "timeout": 600,
                # Without recursive triggers, REPLACE would slip past the guards.
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA recursive_triggers=ON; PRAGMA cache_size=-32000",
            },
        }
    }
    # A session in the database could not begin or end while a load is writing.
    SESSION_ENGINE, SESSION_FILE_PATH = "settlement.web.sessions", HOME / "sessions"

MEDIA_ROOT = HOME / "files"

_retention = env.str("SETTLEMENT_CALL_RETENTION_DAYS", "") or "0"
if not _retention.isdecimal():
    raise ImproperlyConfigured(f"SETTLEMENT_CALL_RETENTION_DAYS: '{_retention}' is not a number of days.")
# How long call detail is kept. 0 keeps it for good.
SETTLEMENT_CALL_RETENTION_DAYS = int(_retention)

USE_TZ = True
USE_I18N = False
LANGUAGE_CODE = "en-us"
TIME_ZONE = env.str("SETTLEMENT_TIME_ZONE", "") or "America/Chicago"
try:
    ZoneInfo(TIME_ZONE)
except (KeyError, ValueError, OSError):
    raise ImproperlyConfigured(f"SETTLEMENT_TIME_ZONE: '{TIME_ZONE}' is not a zone such as America/Chicago.") from None
