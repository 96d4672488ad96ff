"""Tables that can be pasted into the docs, a row at a time."""

from __future__ import annotations


def print_heading(*names: str) -> None:
    print()
    print_row(*names)
    print_row(*["---"] * len(names))


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def figure(value: float) -> str:
    return f"{value:,.1f}".removesuffix(".0")
