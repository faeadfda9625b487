"""Mark functions as tasks, and find the task that a stored job names.

    @task("count", "Counting the names")
    def count(progress, prefix): ...

A job is one call of a task, stored as a row. To put a task in another lane than the ordinary one,
also mark it with `@fetches` or `@must_finish`.
"""

from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
from typing import Any, TypeVar

from django.utils.module_loading import autodiscover_modules

from .models import Job

Task = TypeVar("Task", bound=Callable[..., Any])

_tasks: dict[str, Callable[..., Any]] = {}  # every task, by its name


class Lane(Enum):
    """A kind of task. Each lane has its own threads, so its jobs never wait for another lane's."""

    ORDINARY = auto()
    FETCHING = auto()
    MUST_FINISH = auto()


def task(name: str, title: str) -> Callable[[Task], Task]:
    """Mark a function as a task. It takes a Progress and keywords, and returns a dict for JSON.

    A job stores the task's name and its keywords, and may wait across an upgrade. So never change
    the name, and give any new keyword a default. Import the function in its app's `tasks` module,
    so that the job process can find it.
    """

    def mark(function: Task) -> Task:
        function.task_name = name  # type: ignore[attr-defined]
        function.title = title  # type: ignore[attr-defined]
        _tasks[name] = function
        return function

    return mark


def fetches(function: Task) -> Task:
    """Mark a task that waits for other servers."""
    function.lane = Lane.FETCHING  # type: ignore[attr-defined]
    return function


def must_finish(function: Task) -> Task:
    """Mark a task that is retried after every failure, even if its owner's account is closed."""
    function.lane = Lane.MUST_FINISH  # type: ignore[attr-defined]
    return function


def task_of(job: Job) -> Callable[..., Any]:
    """Return the function that does a job, or raise LookupError."""
    # A job from version 0.1 has the path of a module before the name.
    _module, _, name = job.task.rpartition(".")
    if name not in _tasks:
        autodiscover_modules("tasks")
    if name not in _tasks:
        raise LookupError(f"this release has no task named {name}")
    return _tasks[name]


def lane_of(job: Job) -> Lane:
    with suppress(LookupError):  # An unknown task is reported later, when the job is run.
        return getattr(task_of(job), "lane", Lane.ORDINARY)
    return Lane.ORDINARY
