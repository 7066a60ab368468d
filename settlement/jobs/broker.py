"""Talking to Redis and the workers. Celery is imported on first use, so that commands start fast."""

import logging
from collections.abc import Iterable

from django.conf import settings

log = logging.getLogger(__name__)


class Unreachable(Exception):
    """Redis does not answer."""


def in_use() -> bool:
    return bool(settings.REDIS_URL)


def faults() -> tuple[type[Exception], ...]:
    """What the cache raises when Redis is down."""
    if not in_use():
        return ()
    from redis import RedisError

    return (RedisError,)


def send(task_name: str, row_ids: Iterable[int]) -> None:
    """One message for each row. A lost message loses no work, as the scheduler's next tick finds the row."""
    from kombu.exceptions import OperationalError
    from redis import RedisError

    from settlement.celery import app

    try:
        for row_id in row_ids:
            app.send_task(f"settlement.jobs.tasks.{task_name}", [row_id], ignore_result=True)
    except (OperationalError, RedisError) as error:
        log.warning("Redis cannot be reached, so work waits in the database: %s", error)


def queue_length() -> int:
    from redis import Redis, RedisError

    try:
        with Redis.from_url(settings.REDIS_URL, socket_connect_timeout=5, socket_timeout=5) as redis:
            return int(redis.llen(settings.CELERY_TASK_DEFAULT_QUEUE))
    except (RedisError, ValueError) as error:
        raise Unreachable(f"Redis cannot be reached: {error}") from error


def has_workers() -> bool:
    from kombu.exceptions import OperationalError
    from redis import RedisError

    from settlement.celery import app

    try:
        return bool(app.control.ping(timeout=1, limit=1))
    except (OperationalError, RedisError):
        return False
