// Gives each lane of a Gantt chart its height, and each bar its track. None of it depends on the zoom.

import { greatest } from "./dom.js";
import { PHASES, phaseSpan } from "./phases.js";

const HEADING_HEIGHT = 28;
const MOST_OWN_ROWS = 80;

function barsOf(plan, lane) {
  const bars = lane.tasks.map((index, place) => {
    const task = plan.tasks[index];
    const phases = lane.phases?.[place] ?? PHASES;
    return { index, task, phases, start: phaseSpan(task, phases[0])[0], end: phaseSpan(task, phases.at(-1))[1] };
  });
  return bars.sort((a, b) => a.start - b.start);
}

/** Puts each bar on the first track that is free, and gives the number of tracks. */
function stack(bars, slack) {
  const last = [];
  for (const bar of bars) {
    const inBatchWith = (other) => bar.task.batch && other.task.batch === bar.task.batch && other.task !== bar.task;
    const free = last.findIndex((other) => other.end <= bar.start + slack && !inBatchWith(other));
    bar.track = free < 0 ? last.length : free;
    last[bar.track] = bar;
  }
  return Math.max(1, last.length);
}

function trackHeight(tracks, lanes) {
  if (tracks > 1) return tracks > 60 ? 10 : tracks > 12 || lanes > 8 ? 19 : 25;
  return lanes > 40 ? 18 : lanes > 12 ? 22 : 34;
}

/** A project of no great size has a lane for each task, as is usual. In a larger one they share a lane. */
export function unfolded(plan, lanes) {
  const own = (lane) => lane.tasks.map((index) => ({ ...lane, name: plan.tasks[index].id, tasks: [index] }));
  const shared = (lane) => plan.hasResources || lane.table || lane.tasks.length > MOST_OWN_ROWS;
  return lanes.flatMap((lane) => (shared(lane) ? [lane] : own(lane)));
}

/** Rows from top to bottom: one for each of these lanes, and a heading before each table of named rows. */
export function layOut(plan, lanes) {
  const slack = (plan.span[1] - plan.span[0]) * 1e-6;
  const rows = [];
  let [top, table] = [0, ""];
  for (const lane of lanes) {
    if (lane.table !== table) {
      table = lane.table;
      rows.push({ heading: table, bars: [], top, height: HEADING_HEIGHT });
      top += HEADING_HEIGHT;
    }
    const bars = barsOf(plan, lane);
    const tracks = stack(bars, slack);
    const pitch = trackHeight(tracks, lanes.length);
    const margin = pitch > 22 || tracks > 1 ? 5 : 2;
    for (const bar of bars) Object.assign(bar, { top: top + margin + bar.track * pitch + 1, height: pitch - 2 });
    rows.push({ lane, bars, top, height: tracks * pitch + 2 * margin });
    top += rows.at(-1).height;
  }
  return { rows, height: top };
}

/** Cuts the rows into stretches no taller than a page, between lanes or else between tracks. */
export function paginate(layout, firstHeight, height) {
  const pages = [];
  for (let top = 0; top < layout.height; top = pages.at(-1)[1]) {
    const most = top ? height : firstHeight;
    const within = (edges) =>
      greatest(
        edges.filter((edge) => edge > top && edge <= top + most),
        0,
      );
    const lanes = layout.rows.filter((row) => row.lane);
    const tracks = () => lanes.flatMap((row) => row.bars.map((bar) => bar.top - 1));
    pages.push([top, within(lanes.map((row) => row.top + row.height)) || within(tracks()) || top + most]);
  }
  return pages;
}
