// A time axis on which nights and weekends, when all resources are closed, take up only a sliver.

import { PHASES, workingPieces } from "./phases.js";

const SLIVER = 0.04; // of the usual stretch of open time

function common(first, second) {
  const shared = [];
  for (let [i, j] = [0, 0]; i < first.length && j < second.length; first[i][1] < second[j][1] ? i++ : j++) {
    const [start, end] = [Math.max(first[i][0], second[j][0]), Math.min(first[i][1], second[j][1])];
    if (start < end) shared.push([start, end]);
  }
  return shared;
}

/** When every resource with work is closed. Work that breaks that rule keeps its time in view. */
export function commonlyClosed(plan) {
  const used = new Set(plan.lanes.filter((lane) => !lane.table && lane.tasks.length).map((lane) => lane.closed));
  const gaps = [...used].map((index) => plan.closed[index]).reduce(common, [plan.span]);
  const broken = plan.tasks.filter((task) => task.broken && task.times);
  const pieces = broken.flatMap((task) => PHASES.flatMap((phase) => workingPieces(task, phase)));
  return gaps.filter(([since, until]) => !pieces.some(([start, end]) => start < until && end > since));
}

/** Turns times into positions on the axis, and back. Without gaps the two are the same. */
export class Folding {
  #times = [];
  #positions = [];

  constructor(gaps, [first, last]) {
    const open = last - first - gaps.reduce((sum, [start, end]) => sum + end - start, 0);
    const sliver = (SLIVER * open) / (gaps.length + 1);
    let saved = 0;
    for (const [start, end] of gaps.filter(([start, end]) => sliver > 0 && end - start > sliver)) {
      this.#times.push(start, end);
      this.#positions.push(start - saved, start - saved + sliver);
      saved += end - start - sliver;
    }
    /** The share of the axis that folding frees. */
    this.saving = saved / (last - first);
    this.count = this.#times.length / 2;
  }

  position = (time) => interpolated(time, this.#times, this.#positions);
  time = (position) => interpolated(position, this.#positions, this.#times);

  hides(time) {
    const next = edgesUpTo(time, this.#times);
    return next % 2 === 1 && time > this.#times[next - 1];
  }
}

function edgesUpTo(value, edges) {
  let [low, high] = [0, edges.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (edges[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function interpolated(value, from, to) {
  const next = edgesUpTo(value, from);
  if (!next) return value;
  const slope = next % 2 ? (to[next] - to[next - 1]) / (from[next] - from[next - 1]) : 1;
  return to[next - 1] + (value - from[next - 1]) * slope;
}
