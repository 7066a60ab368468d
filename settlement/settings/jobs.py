"""Celery and mail."""

from settlement.settings.home import env

REDIS_URL = env.str("REDIS_URL", "")

CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_TASK_ALWAYS_EAGER = not REDIS_URL
CELERY_TASK_EAGER_PROPAGATES = True
