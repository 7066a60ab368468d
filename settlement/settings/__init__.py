"""Django's settings, by topic. A site sets environment variables and never edits these."""

from settlement.settings.api import *  # noqa: F403
from settlement.settings.core import *  # noqa: F403
from settlement.settings.jobs import *  # noqa: F403
from settlement.settings.production import *  # noqa: F403
from settlement.settings.web import *  # noqa: F403
