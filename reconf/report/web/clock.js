// Times as text, and the ticks of a time axis. Dates follow the plan's own zone, whatever the reader's is.

import { multiples, roundStep, showNumber } from "./text.js";

const [MINUTE, HOUR, DAY, WEEK, MONTH, YEAR] = [60, 3600, 86400, 604800, 2629800, 31557600];
const STEPS = [
  ...[1, 5, 15, 30],
  ...[1, 2, 5, 10, 15, 30].map((count) => count * MINUTE),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[DAY, WEEK, MONTH, 3 * MONTH, YEAR],
];
const FIRST_MONDAY = 4 * DAY;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

// A wall time is what the clock on the wall shows, as seconds since 1970. Read as UTC, it gives the right fields.
const dateOf = (wall) => new Date(Math.round(wall) * 1000);
const twoDigits = (value) => String(value).padStart(2, "0");
const yearName = (date) => String(date.getUTCFullYear());
const monthName = (date) => MONTHS[date.getUTCMonth()];
const shortDay = (date) => `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()}`;
const dayName = (date) => `${shortDay(date)} ${monthName(date)}`;

function clockFace(date, withSeconds) {
  const fields = [date.getUTCHours(), date.getUTCMinutes(), ...(withSeconds ? [date.getUTCSeconds()] : [])];
  return fields.map(twoDigits).join(":");
}

function wallTicks(step, from, to) {
  if (step < WEEK) return multiples(step, from, to);
  if (step === WEEK) return multiples(step, from - FIRST_MONDAY, to - FIRST_MONDAY).map((wall) => wall + FIRST_MONDAY);
  const months = (wall) => dateOf(wall).getUTCFullYear() * 12 + dateOf(wall).getUTCMonth();
  return multiples(Math.round(step / MONTH), months(from), months(to))
    .map((month) => new Date(0).setUTCFullYear(0, month, 1) / 1000)
    .filter((wall) => wall >= from && wall <= to);
}

/** How ticks of this step are named, and the step and the names of the tier above them. */
function tiers(step) {
  const monthAndYear = (date) => [`${monthName(date)} ${yearName(date)}`, monthName(date)];
  const days = (date) => [`${dayName(date)} ${yearName(date)}`, dayName(date), shortDay(date)];
  if (step < DAY) return [(date) => clockFace(date, step < MINUTE), DAY, days];
  if (step < MONTH) return [shortDay, MONTH, monthAndYear];
  return step < YEAR ? [monthName, YEAR, (date) => [yearName(date)]] : [yearName];
}

export class Clock {
  constructor({ unitSeconds, origin, offsets, byClock = false }) {
    Object.assign(this, { unitSeconds, origin, offsets, byClock, dated: origin !== null });
  }

  /** Hours and minutes from time 0, which go on past 24:00. */
  #elapsed(time) {
    const minutes = Math.round(Math.abs(time * this.unitSeconds) / MINUTE);
    return `${time < 0 ? "-" : ""}${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
  }

  #date(time) {
    const seconds = Math.round(time * this.unitSeconds);
    const [, offset] = this.offsets.findLast(([since]) => since <= seconds) ?? this.offsets[0];
    return dateOf(this.origin + seconds + offset);
  }

  /** Leaves out the day if it is that of `since`. */
  show(time, since) {
    if (this.byClock) return this.#elapsed(time);
    const date = this.dated ? this.#date(time) : NaN;
    if (Number.isNaN(Number(date))) return showNumber(time);
    const face = clockFace(date, date.getUTCSeconds() > 0);
    const sameDay = since !== undefined && Math.floor(this.#date(since) / DAY / 1000) === Math.floor(date / DAY / 1000);
    return sameDay ? face : `${dayName(date)} ${face}`;
  }

  range(start, end) {
    return end > start ? `${this.show(start)} – ${this.show(end, start)}` : this.show(start);
  }

  length(amount) {
    if (!this.dated && !this.byClock) return showNumber(amount);
    const exact = amount * this.unitSeconds;
    const seconds = exact < HOUR ? Math.round(exact) : Math.round(exact / MINUTE) * MINUTE;
    const parts = { h: Math.floor(seconds / HOUR), min: Math.floor((seconds % HOUR) / MINUTE), s: seconds % MINUTE };
    const shown = Object.entries(parts).filter(([, count]) => count);
    return shown.map(([unit, count]) => `${count}${unit}`).join(" ") || "0min";
  }

  /** `ticks` have a time and a label. `periods` are the days, months or years above them, with names long to short. */
  axis(from, to, pixels) {
    const perPixel = (to - from) / pixels;
    if (this.byClock) {
      const least = Math.max(MINUTE, perPixel * this.unitSeconds * 52);
      const step = (STEPS.find((size) => size >= least) ?? least) / this.unitSeconds;
      return { ticks: multiples(step, from, to).map((time) => ({ time, label: this.#elapsed(time) })), periods: [] };
    }
    if (!this.dated) {
      const room = Math.max(70, showNumber(Math.round(to)).length * 9 + 30);
      const ticks = multiples(roundStep(perPixel * room), from, to).map((time) => ({ time, label: showNumber(time) }));
      return { ticks, periods: [] };
    }
    const least = perPixel * this.unitSeconds * 52;
    const step = STEPS.find((size) => size >= least * (size < MINUTE ? 1.3 : 1)) ?? roundStep(least / YEAR) * YEAR;
    const [name, period, names] = tiers(step);
    const ticks = this.#ticks(step, from, to).map((time) => ({ time, label: name(this.#date(time)) }));
    const starts = period ? [from, ...this.#ticks(period, from, to)] : [];
    const periods = starts.map((time, index) => ({
      time,
      end: starts[index + 1] ?? to,
      names: names(this.#date(time)),
    }));
    return { ticks, periods };
  }

  /** Each stretch of one offset has its own ticks, so an hour that the clocks skip has none, and one they repeat two. */
  #ticks(step, from, to) {
    return this.offsets.flatMap(([since, offset], index) => {
      const first = Math.max(from * this.unitSeconds, index ? since : -Infinity);
      const last = Math.min(to * this.unitSeconds, (this.offsets[index + 1]?.[0] ?? Infinity) - 1);
      const shift = this.origin + offset;
      const walls = first <= last ? wallTicks(step, first + shift, last + shift) : [];
      return walls.map((wall) => (wall - shift) / this.unitSeconds);
    });
  }
}
