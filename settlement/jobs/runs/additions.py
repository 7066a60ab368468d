"""What a nightly run has besides its billing and mail. `nightly` builds on runs, so it is handed in at start-up."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from settlement.jobs.models import RunTask
from settlement.jobs.runs.stages import Stage

# Does a task, and returns its result.
Handler = Callable[[RunTask], str]
# A task's stage, kind and subject.
Planned = tuple[Stage, str, str]


class Additions(NamedTuple):
    tasks: Iterable[Planned]
    # By kind of task.
    handlers: Mapping[str, Handler]


# Set by `JobsConfig`.
for_the_night: Callable[[], Additions]
