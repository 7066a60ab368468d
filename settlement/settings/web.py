"""The staff site, the portal and the API."""

from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

from django.conf import global_settings

from settlement.settings.home import env

_PACKAGE = Path(__file__).resolve().parent.parent

ROOT_URLCONF = "settlement.urls"
WSGI_APPLICATION = "settlement.wsgi.application"

# The address that people use, for links in mail. With https, cookies are sent over TLS only.
SITE_URL = (env.str("SETTLEMENT_URL", "") or "http://localhost:8000").rstrip("/")
_site = urlsplit(SITE_URL)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", _site.hostname or "localhost"]
ALLOWED_HOSTS += [host.strip() for host in env.list("SETTLEMENT_ALLOWED_HOSTS", default=[])]
CSRF_TRUSTED_ORIGINS = [origin.strip() for origin in env.list("SETTLEMENT_TRUSTED_ORIGINS", default=[])]
if env.str("SETTLEMENT_URL", ""):
    CSRF_TRUSTED_ORIGINS.append(f"{_site.scheme}://{_site.netloc}")
SESSION_COOKIE_AGE = 12 * 60 * 60

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "settlement.web.middleware.keep_to_this_host",
    "settlement.web.middleware.plain_http_cookies",
    "settlement.web.health.answer_monitors",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_otp.middleware.OTPMiddleware",
    "settlement.staff.signin.ask_for_second_factor",
    "settlement.web.middleware.refuse_null_characters",
    "settlement.web.middleware.name_the_actor",
    "settlement.web.middleware.name_out_of_date_invoices",
    "simple_history.middleware.HistoryRequestMiddleware",
    "axes.middleware.AxesMiddleware",
]

FILE_UPLOAD_HANDLERS = ["settlement.web.too_much.SizeGuard", *global_settings.FILE_UPLOAD_HANDLERS]

AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_REDIRECT_URL = LOGOUT_REDIRECT_URL = "/admin/"

AXES_HANDLER = "accounts.lockouts.Handler"
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = True
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = False
# A failed attempt is stored with the form that was sent, less the password and these.
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "new_password", "code"]
AXES_VERBOSE = False
AXES_LOCKOUT_TEMPLATE = "429.html"

# Any value but these turns it on, so that a slip of the pen errs on the safe side.
REQUIRE_TOTP = env.str("SETTLEMENT_REQUIRE_TOTP", "").lower() not in ("", "0", "no", "false", "off")
OTP_TOTP_ISSUER = "Settlement"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # The wheel has the templates inside the package, and a checkout has them beside it.
        "DIRS": [_PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

# The grid of a new filing has two fields for each rate.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5_000

FORMAT_MODULE_PATH = "settlement.web.formats"

STATIC_URL = "/static/"
# Files are served from where they are installed, so there is nothing to collect.
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 3600

_BLUES = ("f1f7fc", "e0edf8", "c0daf0", "91bee3", "5b9dd2", "3a82bd", "1d5c8f", "194d78", "184164", "183753", "102337")
UNFOLD = {
    "SITE_TITLE": "Settlement",
    "SITE_HEADER": "Settlement",
    "SITE_URL": None,
    "SITE_ICON": "/static/web/icon.svg",
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": "/static/web/icon.svg"}],
    "STYLES": ["/static/staff/staff.css", "/static/web/charts.css"],
    "SCRIPTS": ["/static/staff/staff.js"],
    "SHOW_VIEW_ON_SITE": False,
    "ACCOUNT": {
        "navigation": [
            {"title": "Change password", "link": "/admin/password_change/"},
            {"title": "Second factor", "link": "/admin/second-factor/"},
        ]
    },
    "DASHBOARD_CALLBACK": "settlement.staff.admin.today.fill",
    "LOGIN": {"form": "settlement.staff.signin.SignInForm"},
    "COLORS": {
        "primary": {
            str(weight): f"#{blue}" for weight, blue in zip((50, *range(100, 1000, 100), 950), _BLUES, strict=True)
        }
    },
}
