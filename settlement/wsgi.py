"""The application for a WSGI server. `settlement serve` runs it under gunicorn."""

import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "settlement.settings")

application = get_wsgi_application()
