"""The state of a search in one line."""

from __future__ import annotations

from typing import TYPE_CHECKING

from reconf.report.figures import counted, readable

if TYPE_CHECKING:
    from reconf.solver.outcome import Progress


def progress_line(progress: Progress) -> str:
    parts = [
        f"Searching for {progress.seconds:.1f} s",
        f"best {', '.join(map(readable, progress.objective))}" if progress.objective else "no schedule yet",
        progress.left_out and f"{counted(progress.left_out, 'task')} left out",
        progress.broken and f"{counted(progress.broken, 'rule')} broken",
        counted(progress.evaluations, "evaluation"),
    ]
    return " · ".join(str(part) for part in parts if part)
