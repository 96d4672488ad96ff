"""What a measurement was made on."""

from __future__ import annotations

import os
import platform
import re
import subprocess
from importlib.metadata import version
from pathlib import Path

ROOT = Path(__file__).parent.parent


def describe_machine(*packages: str) -> str:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    versions = ", ".join(f"{name} {version(name)}" for name in ("reconf-scheduler", "numba", *packages))
    hardware = f"{_processor()}, {cores} cores, {memory:.0f} GB"
    return f"{hardware}; {platform.system()}, Python {platform.python_version()}; {versions}."


def revision() -> str:
    """The checkout's commit, or nothing outside one."""
    try:
        found = subprocess.run(["git", "describe", "--always", "--dirty"], cwd=ROOT, capture_output=True, text=True)
    except FileNotFoundError:
        return ""
    return found.stdout.strip()


def _processor() -> str:
    details = Path("/proc/cpuinfo")
    named = re.search(r"^model name\s*: (.+)", details.read_text(), re.MULTILINE) if details.exists() else None
    return named[1] if named else platform.processor() or platform.machine()
