"""A plan of shifts as people see it: a list, a time line, and a card for each duty."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from reconf.formula import text_of
from reconf.formula.values import Row, Typed, Value
from reconf.pack import Headline, Listing, Picture, View
from reconf.packs.drivers.solution import Summary
from reconf.packs.drivers.verifier import Duty, Verdict
from reconf.packs.drivers.work import Given, Work
from reconf.report import pictures
from reconf.report.figures import counted, grouped
from reconf.report.sheet import Time
from reconf.report.tables import Entry, Length

_RIDING, _NO_DRIVER = "as a passenger", "no driver"
_MOST_COLOURS = 20  # with more vehicles than this, a colour would not tell which


def view_of(work: Work, verdict: Verdict, candidates: Summary | None) -> View:
    presenter = _Presenter(work, verdict)
    pieces, gaps = len(work.pieces.rows), len(verdict.gaps)
    covered = f"{pieces - gaps:,} of {pieces:,} pieces" if gaps else counted(pieces, "piece")
    summary = f"{counted(len(verdict.duties), 'shift')} for {covered}, at a cost of {grouped(verdict.cost)}."
    listings = [presenter.shifts(), *presenter.gaps(), *map(presenter.card, verdict.duties)]
    return View(summary, list(presenter.headlines(candidates)), listings, list(presenter.time_line()))


def _text(value: Value) -> str | None:
    return None if value is None else text_of(value)


class _Presenter:
    def __init__(self, work: Work, verdict: Verdict) -> None:
        self._work, self._verdict, self._timeline = work, verdict, work.spec.timeline
        # Without dates a time is shown as a number, which would not do for a timetable that was written as 06:10.
        self._by_clock = not self._timeline.dated and _written_as_times(work)
        self._driver: dict[int, Duty] = {}
        for duty in verdict.duties:
            for piece in duty.pieces:
                self._driver.setdefault(piece, duty)

    def _time(self, time: float) -> Entry:
        return self._clock(time) if self._by_clock else Time(time)

    def _length(self, length: float) -> Entry:
        return self._clock(length) if self._by_clock else Length(length)

    def _clock(self, amount: float) -> str:
        minutes, seconds = divmod(round(abs(amount) * self._timeline.unit_seconds), 60)
        return f"{'-' * (amount < 0)}{minutes // 60:02}:{minutes % 60:02}" + f":{seconds:02}" * (seconds > 0)

    def _duration(self, length: float) -> str:
        return self._clock(length) if self._by_clock else self._timeline.show_length(length)

    def headlines(self, candidates: Summary | None) -> Iterator[Headline]:
        verdict, measured = self._verdict, [duty.measures for duty in self._verdict.duties if duty.measures]
        yield Headline("Shifts", f"{len(verdict.duties):,}")
        yield Headline("Cost", grouped(verdict.cost))
        if candidates and candidates.bound:
            among = "" if candidates.complete else ", among the candidates"
            above = max(0.0, verdict.cost / candidates.bound - 1)
            note = (
                ""
                if verdict.violations
                else f"the cost is {above:.2%} above it{among}"
                if above > 1e-9
                else f"reached{among}"
            )
            yield Headline("Bound", grouped(candidates.bound), note)
        if candidates:
            generated = "all that are legal" if candidates.complete else "the most promising of the legal shifts"
            yield Headline(
                "Candidates", f"{candidates.shifts:,}", "given" if isinstance(self._work.shifts, Given) else generated
            )
        if spreadover := sum(measures["spreadover"] for measures in measured):
            worked = sum(measures["worked"] for measures in measured)
            yield Headline("Worked", self._duration(worked), f"{worked / spreadover:.0%} of the spreadover")
        if verdict.gaps:
            yield Headline("No driver", counted(len(verdict.gaps), "piece"), alarming=True)

    def shifts(self) -> Listing:
        timed = self._work.timetable is not None
        times = ["sign on", "start", "end", "sign off", "worked", "spreadover", "spells", "meal break"] * timed
        rows = [
            [
                duty.id,
                *(self._measures(duty) if duty.measures else [None] * len(times)),
                duty.cost,
                "; ".join(self._work.ids(duty.pieces)),
            ]
            for duty in self._verdict.duties
        ]
        return Listing("Shifts", ["shift", *times, "cost", "pieces"], rows, printed=60)

    def _measures(self, duty: Duty) -> list[Entry]:
        of = duty.measures
        span = [_text(of["sign_on"]), self._time(of["start"]), self._time(of["end"]), _text(of["sign_off"])]
        return [
            *span,
            self._length(of["worked"]),
            self._length(of["spreadover"]),
            of["spells"],
            self._length(of["meal_break"]),
        ]

    def gaps(self) -> Iterator[Listing]:
        if self._verdict.gaps:
            rows = [[str(self._work.pieces.rows[gap.piece].id), gap.detail] for gap in self._verdict.gaps]
            yield Listing("Pieces without a driver", ["piece", "why"], rows)

    def card(self, duty: Duty) -> Listing:
        title, cost = f"Duty {duty.id}", f"Cost {grouped(duty.cost)}."
        if self._work.timetable is None:
            rows: list[list[Entry]] = [[row.id, self._doing(duty, row)] for row in self._work.rows(duty.pieces)]
            return Listing(title, ["piece", "do"], rows, cost, group="Duty cards")
        note = ""
        if of := duty.measures:
            note = f"Worked {self._duration(of['worked'])} within {self._duration(of['spreadover'])}. "
        headings = ["start", "end", "do", "vehicle", "from", "to", "piece"]
        return Listing(title, headings, list(self._day(duty)), note + cost, group="Duty cards")

    def _doing(self, duty: Duty, piece: Row) -> str:
        driver = self._driver[piece.index]
        return "drive" if driver is duty else f"ride with duty {driver.id}"

    def _day(self, duty: Duty) -> Iterator[list[Entry]]:
        rests = duty.measures.get("breaks", [])
        for (before, spell), rest in zip(pairwise([None, *duty.spells]), [None, *rests], strict=False):
            assert spell is not None
            if before and rest:
                left, reached = _text(before.pieces[-1].fields["to"]), _text(spell.pieces[0].fields["from"])
                if rest["start"] > before.end:
                    yield [self._time(before.end), self._time(rest["start"]), "transfer", None, left, reached, None]
                if rest["end"] > rest["start"]:
                    yield [self._time(rest["start"]), self._time(rest["end"]), "break", None, reached, None, None]
            for piece in spell.pieces:
                times = (self._time(piece.fields[name]) for name in ("start", "end"))
                names = (_text(piece.fields.get(name)) for name in ("vehicle", "from", "to"))
                yield [*times, self._doing(duty, piece), *names, piece.id]

    def time_line(self) -> Iterator[Picture]:
        work, timetable = self._work, self._work.timetable
        if timetable is None:
            return
        vehicles = [_text(row.fields.get("vehicle")) for row in work.pieces.rows]
        few = len(set(vehicles)) <= _MOST_COLOURS

        def bar(piece: int, colour: str) -> pictures.Bar:
            name, vehicle = str(work.pieces.rows[piece].id), vehicles[piece]
            colour = colour or (f"vehicle {vehicle}" if few and vehicle else "driving")
            return pictures.Bar(name, timetable.start[piece], timetable.end[piece], vehicle or name, colour)

        lanes = {
            f"Duty {duty.id}": [
                bar(piece, "" if self._driver[piece] is duty else _RIDING)
                for piece in sorted(duty.pieces, key=timetable.start.__getitem__)
            ]
            for duty in self._verdict.duties
        }
        for piece in sorted((gap.piece for gap in self._verdict.gaps), key=timetable.start.__getitem__):
            lanes.setdefault(f"No driver: {vehicles[piece] or work.pieces.rows[piece]}", []).append(
                bar(piece, _NO_DRIVER)
            )
        plan = pictures.plan_of_bars(self._timeline, lanes)
        plan["clock"]["byClock"] = self._by_clock
        yield pictures.schedule("Duties", plan, "Each bar is a piece of work.")


def _written_as_times(work: Work) -> bool:
    starts = (row.fields.get("start") for row in work.pieces.rows)
    return any(isinstance(start, Typed) and ":" in start.text for start in starts)
