"""Scenarios side by side."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from reconf.errors import series
from reconf.report.figures import counted, readable
from reconf.report.pictures import bars
from reconf.report.tables import Entry
from reconf.report.view import Headline, Listing, Picture, View
from reconf.studies import views
from reconf.studies.standings import Mark, Summary
from reconf.studies.views import Column, of_best

_MOST_BARS, _MOST_TERMS_DRAWN = 60, 6
_MOST_PRINTED_COLUMNS, _MOST_COLUMNS = 8, 24  # of resources

_NAME: Column = ("scenario", lambda summary: summary.variant.name)


def sweep_view(summaries: Sequence[Summary]) -> View:
    listings = [
        _scenarios(summaries),
        *views.failures(summaries, "scenario"),
        *_utilisation(summaries),
        *_settings(summaries),
        views.runs(summaries, "scenario"),
    ]
    return View(_verdict(summaries), _headlines(summaries), listings, list(_pictures(summaries)))


def _naming(summaries: Sequence[Summary]) -> list[Column]:
    """A column for each thing that is varied, where one long name would hide what tells the rows apart."""

    def part(index: int, summary: Summary) -> Entry:
        return summary.variant.axes[index][1]

    axes = summaries[0].variant.axes
    return [(heading, partial(part, index)) for index, (heading, _) in enumerate(axes)] if len(axes) > 1 else [_NAME]


def _names(keys: Iterable[Iterable[str]]) -> list[str]:
    return list(dict.fromkeys(name for names in keys for name in names))


def _terms(summaries: Sequence[Summary]) -> list[str]:
    """None, if each is merely a rank under another name."""
    marks = views.marks_of(summaries)
    same = all(not mark.is_front and tuple(mark.terms.values()) == mark.ranks for mark in marks)
    return [] if same else _names(mark.terms for mark in marks)


def _term(name: str, mark: Mark) -> float | None:
    return mark.terms.get(name)


def _percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 1)


def _busy(mark: Mark) -> float | None:
    return _percent(mark.figures["utilisation"])


def _change(first: Summary, summary: Summary) -> float | None:
    """Only between plans that do as much: leaving work out is no saving. Nor can a cost be set against a profit."""
    base, mark = first.best, summary.best
    if base is None or mark is None or mark is base:
        return None
    if (base.shortfall, base.sign, base.is_front) != (mark.shortfall, mark.sign, mark.is_front):
        return None
    return None if base.ranks[0] is None or mark.ranks[0] is None else mark.ranks[0] - base.ranks[0]


def _scenarios(summaries: Sequence[Summary]) -> Listing:
    marks, ranks = views.marks_of(summaries), views.rank_names(summaries)
    seeds = max(len(summary.marks) for summary in summaries)
    broken, fronts = any(mark.result["violations"] for mark in marks), any(mark.is_front for mark in marks)
    columns: list[Column] = [
        *_naming(summaries),
        ("status", lambda summary: summary.status),
        *((name, of_best(partial(views.rank_of, index=index))) for index, name in enumerate(ranks)),
        ("change", partial(_change, summaries[0])),
        ("points", of_best(lambda mark: len(mark.result["front"]) if mark.is_front else None)),
        *((f"least {name}" if fronts else name, of_best(partial(_term, name))) for name in _terms(summaries)),
        ("left out", of_best(lambda mark: mark.left_out if "unassigned" in mark.result or mark.left_out else None)),
        ("violations", of_best(lambda mark: len(mark.result["violations"]) if broken else None)),
        ("utilisation %", of_best(_busy)),
        ("worst seed", lambda summary: summary.worst if seeds > 1 else None),
    ]
    note = f"The best of {counted(seeds, 'seed')}. " if seeds > 1 else ""
    note += "The change is from the first scenario. " if len(summaries) > 1 else ""
    return views.listing_of("Scenarios", columns, summaries, note + views.direction(summaries))


def _utilisation(summaries: Sequence[Summary]) -> list[Listing]:
    shares = {each.variant.name: each.best.figures["utilisation_of"] for each in summaries if each.best}
    names = _names(shares.values())
    if len(names) > _MOST_COLUMNS:
        long: list[list[Entry]] = [[key, name, _percent(own[name])] for key, own in shares.items() for name in own]
        return [Listing("Utilisation in percent", ("scenario", "resource", "utilisation"), long, printed=0)]

    def share(name: str, mark: Mark) -> Entry:
        return _percent(mark.figures["utilisation_of"].get(name))

    columns = [*_naming(summaries), *((name, of_best(partial(share, name))) for name in names)]
    listing = views.listing_of("Utilisation in percent", columns, [each for each in summaries if each.best])
    return [listing if len(names) <= _MOST_PRINTED_COLUMNS else replace(listing, printed=0)] if names else []


def _settings(summaries: Sequence[Summary]) -> list[Listing]:
    def setting(key: str, summary: Summary) -> Entry:
        return summary.variant.changes.get(key)

    columns = [(key, partial(setting, key)) for key in _names(each.variant.changes for each in summaries)]
    kept: Column = ("best result", of_best(lambda mark: str(mark.trial.file) if mark.trial.file else None))
    listing = views.listing_of("Settings", [_NAME, *columns, kept], summaries)
    return [replace(listing, printed=0)] if len(listing.headings) > 1 else []


def _leaders(summaries: Sequence[Summary]) -> list[Summary]:
    """Those that none beats. Scenarios that minimize and scenarios that maximize have no order."""
    orders = [(summary, summary.best.order) for summary in summaries if summary.best]
    least = min((order for _, order in orders), default=None)
    return [summary for summary, order in orders if order == least and views.direction(summaries)]


def _headlines(summaries: Sequence[Summary]) -> list[Headline]:
    headlines = []
    if (leaders := _leaders(summaries)) and (best := leaders[0].best) and best.ranks[0] is not None:
        name = f"Best {views.rank_names(summaries)[0]}"
        headlines.append(Headline(name, readable(best.ranks[0]), leaders[0].variant.name))
    for status in ("incomplete", "failed", "not run"):
        if count := sum(summary.status == status for summary in summaries):
            headlines.append(Headline(status.capitalize(), counted(count, "scenario"), alarming=True))
    return headlines


def _verdict(summaries: Sequence[Summary]) -> str:
    leaders, solved = _leaders(summaries), [summary for summary in summaries if summary.best]
    if len(solved) < 2 or not leaders:
        return f"{len(solved):,} of {counted(len(summaries), 'scenario')} solved."
    names = [leader.variant.name for leader in leaders]
    if len(leaders) == len(solved):
        return "The scenarios come out the same."
    if len(leaders) > 1:
        return f"Level at the top: {series([*names[:3], f'{len(names) - 3:,} more'] if len(names) > 4 else names)}."
    weakest = leaders[0].marks[-1].order
    if any(each.marks[0].order <= weakest for each in solved if each is not leaders[0]):
        return f"The best is {names[0]}, but its lead is within the spread between seeds. More time would tell."
    return f"The best is {names[0]}."


def _pictures(summaries: Sequence[Summary]) -> Iterator[Picture]:
    shown = [(summary.variant.name, summary.best) for summary in summaries if summary.best][:_MOST_BARS]
    cut = f"The first {_MOST_BARS} scenarios" if len(shown) == _MOST_BARS < len(summaries) else ""

    def drawn(title: str, figure: Callable[[Mark], float | None], unit: str = "", note: str = "") -> Iterator[Picture]:
        rows = [
            (name, amount, readable(amount) + unit + (", incomplete" if mark.shortfall[0] else ""))
            for name, mark in shown
            if (amount := figure(mark)) is not None
        ]
        if any(amount for _, amount, _ in rows):
            yield bars(title, rows, cut or note, whole=100 if unit else None)

    for index, name in enumerate(views.rank_names(summaries)):
        yield from drawn(name.capitalize(), partial(views.rank_of, index=index), note=views.direction(summaries))
    yield from drawn("Utilisation", _busy, "%")
    for name in _terms(summaries)[:_MOST_TERMS_DRAWN]:
        yield from drawn(name, partial(_term, name))
    yield from drawn("Left out", lambda mark: mark.left_out)
