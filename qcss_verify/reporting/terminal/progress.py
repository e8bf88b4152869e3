"""A progress bar that stays away from short work."""

import time

from rich import progress
from rich.console import Console

_QUIET_SECONDS = 1.0


def transient_bar(*columns: progress.ProgressColumn, expand: bool = False) -> progress.Progress:
    """Make a bar of these columns on standard error, which is removed when it stops."""
    return progress.Progress(
        *columns,
        console=Console(stderr=True),
        expand=expand,
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    )


class ProgressBar:
    """One line on standard error for the current stage, removed at the end."""

    def __init__(self) -> None:
        self._bar = transient_bar(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(bar_width=None),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(),
            progress.TextColumn("left"),
        )
        self._task = self._bar.add_task("")
        self._stage: tuple[str, int] | None = None
        self._done = 0
        self._due = time.monotonic() + _QUIET_SECONDS

    def update(self, label: str, done: int, total: int) -> None:
        if (label, total) != self._stage or done < self._done:
            # The speed of one stage says nothing about the next.
            self._bar.reset(self._task, description=label, total=total, completed=done)
        self._stage, self._done = (label, total), done
        self._bar.update(self._task, completed=done)
        if not self._bar.live.is_started and time.monotonic() >= self._due:
            self._bar.start()

    def close(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()
