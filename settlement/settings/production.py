"""TLS, and where files are kept."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from settlement.settings.home import HOME, env

_site = urlsplit(env.str("SETTLEMENT_URL", ""))

# A site is held to TLS once it has an https address. Until then, `plain_http_cookies` lets plain HTTP sign in.
SECURE_SSL_REDIRECT = _site.scheme == "https"
SECURE_SSL_HOST = _site.netloc or None
SECURE_REDIRECT_EXEMPT = [r"^healthz(/night)?$"]
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if SECURE_SSL_REDIRECT else None
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _site.scheme != "http"
SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
# With no address there is nowhere to redirect to. A site whose address is plain http is still warned.
SILENCED_SYSTEM_CHECKS = [] if _site.scheme else ["security.W008"]


def _folder(path: Path) -> dict[str, Any]:
    return {"BACKEND": "django.core.files.storage.FileSystemStorage", "OPTIONS": {"location": path}}


def _bucket(folder: str) -> dict[str, Any]:
    """The keys, region and endpoint are read by boto3, from its usual AWS_ variables."""
    if _s3.scheme != "s3" or not _s3.netloc:
        raise ImproperlyConfigured("SETTLEMENT_S3_URL must look like s3://BUCKET or s3://BUCKET/PREFIX.")
    if find_spec("storages") is None:
        raise ImproperlyConfigured("SETTLEMENT_S3_URL needs the S3 extra: install settlement[s3].")
    options = {"bucket_name": _s3.netloc, "location": f"{_s3.path}/{folder}".replace("//", "/").lstrip("/")}
    # A file that is read is copied to disk first, and not held in memory.
    options_of_any_bucket = {"file_overwrite": False, "max_memory_size": 2**23}
    return {"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": options | options_of_any_bucket}


_s3 = urlsplit(env.str("SETTLEMENT_S3_URL", ""))
STORAGES = {
    "default": {"BACKEND": "recordkeeping.disk.WholeFileStorage"},
    "inbox": _folder(HOME / "inbox"),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
if _s3.geturl():
    STORAGES |= {"default": _bucket("files"), "inbox": _bucket("inbox")}
if _inbox := env.str("SETTLEMENT_INBOX", ""):
    STORAGES["inbox"] = _folder(Path(_inbox).expanduser().resolve())
