// The figures of a plan: its objective, its use of time and capacity, and the search's progress.

import { greatest, html, smallest } from "./dom.js";
import { folded, meters, stepPlot } from "./plots.js";
import { multiples, roundStep, showNumber, showScore } from "./text.js";

const MOST_PLOTTED_RANKS = 3;
const isOver = (amount, limit) => limit !== null && amount > limit + 1e-6 + 1e-9 * Math.abs(limit);
const subheading = (text, note) => html("h3", {}, text, note && html("small", {}, note));

export function showObjective(host, { ranks, ranked }) {
  ranks.forEach(({ total, terms }, rank) => {
    const whole = terms.reduce((sum, [, value]) => sum + Math.abs(value), 0);
    const row = ([name, value]) => ({
      name,
      parts: [[value < 0 ? "minor" : "major", value]],
      whole,
      text: showScore(value),
    });
    if (ranked) host.append(subheading(`Rank ${rank + 1}`));
    host.append(meters(terms.map(row)));
    if (terms.length > 1) host.append(html("p", { class: "total" }, html("span", {}, "Total"), showScore(total)));
  });
}

export function showTimeUse(host, lanes) {
  const row = ({ name, use: { working, preparing, open } }) => ({
    name,
    parts: [
      ["major", working],
      ["minor", preparing],
    ],
    whole: Math.max(open, working + preparing),
    text: open > 0 ? `${Math.round((100 * (working + preparing)) / open)}%` : "closed",
  });
  host.append(meters(lanes.map(row)));
}

export function showPeaks(host, { peaks }) {
  const dimensions = greatest(peaks.map((peak) => peak.dimension)) + 1;
  for (let dimension = 0; dimension < dimensions; dimension++) {
    const own = peaks.filter((peak) => peak.dimension === dimension);
    const highest = greatest(own.map((peak) => peak.load));
    const row = ({ name, load, limit }) => ({
      name,
      parts: [["major", Math.max(0, load)]],
      whole: Math.max(load, limit ?? highest),
      text: limit === null ? showNumber(load) : `${showNumber(load)} of ${showNumber(limit)}`,
      over: isOver(load, limit),
    });
    if (dimensions > 1) host.append(subheading(`Measure ${dimension + 1}`));
    // An overload must not hide behind the button that shows the rest.
    host.append(meters(own.map(row).sort((a, b) => b.over - a.over)));
  }
}

export function showProfiles(host, { profiles, span }, clock) {
  const ticks = (pixels) => {
    const axis = clock.axis(...span, pixels);
    const days = axis.periods.map(({ time, names }) => ({ time, label: names.at(-1) }));
    return days.length > 2 ? days.slice(1) : axis.ticks;
  };
  const plot = ({ name, limit, steps }) => {
    const peak = greatest(
      steps.map((step) => step[1]),
      0,
    );
    const note = `up to ${showNumber(peak)}${limit === null ? "" : ` of ${showNumber(limit)}`}`;
    const figure = html("div", {}, subheading(name, note));
    stepPlot(figure, {
      lines: [{ steps: [[span[0], 0], ...steps], end: span[1], classes: "area" }],
      xRange: span,
      yRange: [0, Math.max(peak, limit ?? 0)],
      limit: limit === null ? null : { value: limit, name: "limit", ceiling: true },
      ticks,
      height: 120,
      description: `${name} over time: ${note}`,
    });
    return figure;
  };
  host.append(folded(html("div", { class: "profiles" }), profiles, plot, 6));
}

export function showProgress(host, { progress, ranks }) {
  const end = Math.max(progress.seconds, 0.001);
  const ticks = (pixels) =>
    multiples(roundStep((end * 70) / pixels), 0, end).map((time) => ({ time, label: `${showNumber(time)} s` }));
  ranks.slice(0, MOST_PLOTTED_RANKS).forEach(({ terms }, rank) => {
    const steps = progress.steps.filter((step) => step.objective[rank] !== null);
    if (!steps.length) return;
    const values = steps.map((step) => step.objective[rank]);
    const [short, complete] = [false, true].map((wanted) => steps.filter((step) => step.complete === wanted));
    const line = (own, until, classes) => ({
      steps: own.map((s) => [s.seconds, s.objective[rank]]),
      end: until,
      classes,
    });
    const lines = [line(short, complete[0]?.seconds ?? end, "line short"), line(complete, end, "line")];
    const bounded = rank === 0 && progress.bound !== null;
    const shown = bounded ? [...values, progress.bound] : values;
    const [first, last] = [values[0], values.at(-1)].map(showScore);
    const course = first === last ? `${last} from the first plan on` : `from ${first} to ${last}`;
    const name = terms.length === 1 ? terms[0][0] : ranks.length > 1 ? `Rank ${rank + 1}` : "Objective";
    host.append(subheading(name, short.length ? `${course}; dashed while incomplete` : course));
    stepPlot(host, {
      lines: lines.filter((each) => each.steps.length),
      xRange: [0, end],
      yRange: [smallest(shown), greatest(shown)],
      limit: bounded ? { value: progress.bound, name: `bound ${showScore(progress.bound)}` } : null,
      ticks,
      height: ranks.length > 1 ? 120 : 190,
      description: `${name} during the search: ${course}`,
    });
  });
}
