// What the colours and the marks mean.

import { html } from "./dom.js";
import { fillOf, lineOf } from "./palette.js";
import { workingTime } from "./phases.js";
import { folded } from "./plots.js";

const MOST_ENTRIES = 24;

/** Pressing an entry calls `choose` with the entry's button and its tasks. */
function choices(entries, choose, shape = "") {
  const entry = ({ name, colour, tasks }) => {
    const swatch = html("i", { class: `swatch ${shape}`, style: { background: colour } });
    const onclick = (event) => choose(event.currentTarget, tasks);
    return html("button", { type: "button", "aria-pressed": "false", onclick }, swatch, name);
  };
  const used = entries.filter(({ tasks }) => tasks.length);
  return folded(html("div", { class: "legend" }), used, entry, MOST_ENTRIES);
}

export function colourLegend(plan, choose) {
  const entries = plan.legend.map((name, colour) => ({ name, colour: fillOf(colour), tasks: [] }));
  plan.tasks.forEach((task, index) => entries[task.colour]?.tasks.push(index));
  return choices(entries, choose);
}

export function routeLegend(plan, choose) {
  const entry = (lane, index) => ({ name: lane.name, colour: lineOf(index), tasks: lane.tasks });
  return choices(plan.lanes.filter((lane) => !lane.table).map(entry), choose, "stroke");
}

function key(marks) {
  const entry = ([kind, name, used]) => used && html("span", {}, html("i", { class: `key key-${kind}` }), name);
  return html("div", { class: "legend keys" }, marks.map(entry));
}

/** Only the marks that this plan has. */
export function chartKey(plan) {
  const any = (test) => plan.tasks.some((task) => task.lane !== undefined && test(task));
  return key([
    ["setup", "Setup", any((task) => task.times && !task.reload && workingTime(task, "setup"))],
    ["wrapup", "Wrapup", any((task) => task.times && workingTime(task, "wrapup"))],
    ["reload", "Reload", any((task) => task.reload)],
    ["pause", "Pause", any((task) => task.pauses)],
    ["closed", "Closed", plan.timed && plan.closed.some((stops) => stops.length)],
    ["batch", "Batch", any((task) => task.times && task.batch)],
    ["locked", "Locked", any((task) => task.locked)],
    ["moved", "Moved", any((task) => task.moved)],
    ["broken", "Breaks a rule", any((task) => task.broken)],
  ]);
}

export function mapKey(plan) {
  return key([
    ["base", "Base", plan.lanes.some((lane) => lane.tasks.length && Object.keys(lane.bases ?? {}).length)],
    ["missed", "Left out", plan.tasks.some((task) => task.point && task.lane === undefined)],
  ]);
}
