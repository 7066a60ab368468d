"""The API and its OpenAPI schema."""

import re

from django.core.exceptions import ImproperlyConfigured

from settlement.settings.home import HOME, env
from settlement.settings.jobs import REDIS_URL

API_RATE = env.str("SETTLEMENT_API_RATE", "") or "600/minute"
if not re.fullmatch(r"[1-9]\d*/(second|minute|hour|day)", API_RATE):
    raise ImproperlyConfigured(f"SETTLEMENT_API_RATE: '{API_RATE}' is not a limit such as 600/minute.")

# The server's processes share one count of each user's requests.
CACHES = {
    "default": {
        "BACKEND": f"django.core.cache.backends.{'redis.RedisCache' if REDIS_URL else 'filebased.FileBasedCache'}",
        "LOCATION": REDIS_URL or str(HOME / "cache"),
        "OPTIONS": {"socket_connect_timeout": 2} if REDIS_URL else {},
    }
}

REST_FRAMEWORK = {
    # Tokens only. A browser's session opens nothing here, so the API is no way round a second factor.
    "DEFAULT_AUTHENTICATION_CLASSES": ["settlement.api.frame.access.TokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["settlement.api.frame.access.RoleOrCarrier"],
    "DEFAULT_THROTTLE_CLASSES": ["settlement.api.frame.access.RateLimit"],
    "DEFAULT_RENDERER_CLASSES": ["settlement.api.frame.wire.ExactRenderer"],
    "DEFAULT_PARSER_CLASSES": [
        "settlement.api.frame.wire.ExactParser",
        "rest_framework.parsers.MultiPartParser",
        "rest_framework.parsers.FormParser",
    ],
    "DEFAULT_FILTER_BACKENDS": ["settlement.api.frame.filters.Filters", "rest_framework.filters.SearchFilter"],
    "DEFAULT_PAGINATION_CLASS": "settlement.api.frame.wire.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "settlement.api.frame.wire.handle_exception",
    "URL_FORMAT_OVERRIDE": None,
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Settlement API",
    "DESCRIPTION": (
        "Send `Authorization: Token ...` with every request. Money, rates and quantities are strings. "
        "A carrier's token reaches that carrier's records only."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    # Choices stay beside their fields: many models have a `kind` or a `status`, each with its own.
    "POSTPROCESSING_HOOKS": [],
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "docExpansion": "none", "validatorUrl": None},
}
