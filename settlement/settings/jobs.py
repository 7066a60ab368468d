"""Celery, the nightly job, mail and logs."""

from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from django.core.exceptions import ImproperlyConfigured

from settlement.settings.home import HOME, env


def _whole_number(name: str, default: int, highest: int) -> int:
    text = env.str(name, "") or str(default)
    if not text.isdecimal() or int(text) > highest:
        raise ImproperlyConfigured(f"{name}: '{text}' is not a whole number from 0 to {highest}.")
    return int(text)


REDIS_URL = env.str("REDIS_URL", "")
if REDIS_URL and not REDIS_URL.startswith(("redis://", "rediss://")):
    raise ImproperlyConfigured("REDIS_URL must start with redis:// or rediss://. Leave it unset to work without Redis.")
if REDIS_URL.startswith("rediss://"):
    # Celery checks no certificate unless it is told to. In the address, this reaches every client.
    _address, _, _query = REDIS_URL.partition("?")
    _tls = {"ssl_cert_reqs": "required", **dict(parse_qsl(_query))}
    _tls.setdefault("ssl_check_hostname", "false" if _tls["ssl_cert_reqs"] == "none" else "true")
    REDIS_URL = f"{_address}?{urlencode(_tls)}"

CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_TASK_ALWAYS_EAGER = not REDIS_URL
CELERY_TASK_EAGER_PROPAGATES = True
CELERY_TASK_DEFAULT_QUEUE = "settlement"
# Progress and results are rows in the database. A message only says which row to work on.
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_ACKS_LATE = True
CELERY_TASK_REJECT_ON_WORKER_LOST = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 5}
# Celery would otherwise open a new database connection for every task.
CELERY_DB_REUSE_MAX = 1000
# Beat knows nothing of local time, so a clock change cannot make it fire twice or skip.
CELERY_TIMEZONE = "UTC"
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
CELERY_BEAT_SCHEDULE = {"tick": {"task": "settlement.jobs.tasks.tick", "schedule": 30}}

NIGHTLY_HOUR = _whole_number("SETTLEMENT_NIGHTLY_HOUR", 2, highest=23)
# A day, and some hours for one night to take longer than the last. 0 is for a site that bills only by hand.
NIGHT_OVERDUE_HOURS = _whole_number("SETTLEMENT_NIGHT_OVERDUE_HOURS", 28, highest=24 * 366)
INBOX_QUIET_SECONDS = _whole_number("SETTLEMENT_INBOX_QUIET_SECONDS", 10, highest=3600)
# Who gets the nightly summary. Unset, it goes to the admin and billing staff who have an address.
STAFF_EMAIL = env.str("SETTLEMENT_STAFF_EMAIL", "")

# Unset, mail comes from the company's address.
MAIL_FROM = env.str("SETTLEMENT_MAIL_FROM", "")
DEFAULT_FROM_EMAIL = MAIL_FROM or "settlement@localhost"
EMAIL_BACKEND = "settlement.jobs.mail.folder.EmailBackend"
EMAIL_FILE_PATH = HOME / "mail"
if SMTP_URL := env.str("SETTLEMENT_SMTP_URL", ""):
    try:
        _server = urlsplit(SMTP_URL)
        EMAIL_PORT = {"smtp": 25, "smtp+tls": 587, "smtps": 465}[_server.scheme]
        EMAIL_PORT = _server.port or EMAIL_PORT
    except (KeyError, ValueError):
        raise ImproperlyConfigured(
            "SETTLEMENT_SMTP_URL must look like smtp+tls://USER:PASSWORD@HOST:587, smtps://... or smtp://HOST."
        ) from None
    EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    EMAIL_HOST = _server.hostname or "localhost"
    EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = unquote(_server.username or ""), unquote(_server.password or "")
    EMAIL_USE_TLS, EMAIL_USE_SSL = _server.scheme == "smtp+tls", _server.scheme == "smtps"
    EMAIL_TIMEOUT = 30

LOG_FILE = HOME / "settlement.log"
_LINE = "%(asctime)s %(levelname)s %(name)s%(subject)s: %(message)s"
HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "settlement.jobs.logs.Formatter", "fmt": _LINE}},
    "handlers": {
        "file": {
            "class": "settlement.jobs.logs.FileHandler",
            "filename": LOG_FILE,
            "encoding": "utf-8",
            "errors": "backslashreplace",
            "delay": True,
            "formatter": "plain",
        },
        "standard_error": {"class": "logging.StreamHandler", "formatter": "plain"},
    },
    "root": {"handlers": ["file"], "level": "WARNING"},
    "loggers": {"settlement": {"level": "INFO"}, "celery.apps.worker": {"level": "INFO"}},
}
