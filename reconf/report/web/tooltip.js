// The card that tells about a task.

import { clamp, html } from "./dom.js";
import { taskFill } from "./palette.js";
import { phaseSpan, workingTime } from "./phases.js";
import { showNumber } from "./text.js";

const LIMIT_NAMES = { release: "Release", latest_start: "Latest start", deadline: "Deadline" };

function timeFacts(task, clock) {
  if (!task.times) return [];
  const phase = (name, key) => {
    const worked = workingTime(task, key);
    const range = clock.range(...phaseSpan(task, key));
    return [name, worked > 0 ? `${range} (${clock.length(worked)})` : key === "task" && range];
  };
  const pauses = (task.pauses ?? []).map((pause) => clock.range(...pause));
  return [
    phase(task.reload ? "Reload" : "Setup", "setup"),
    phase("Task", "task"),
    phase("Wrapup", "wrapup"),
    ["Pauses", pauses.length > 3 ? `${pauses.length} times` : pauses.join("\n")],
    ...Object.entries(task.limits ?? {}).map(([key, time]) => [LIMIT_NAMES[key], clock.show(time)]),
  ];
}

export function taskCard(plan, clock, index) {
  const task = plan.tasks[index];
  const facts = [
    ["On", plan.hasResources && plan.lanes[task.lane]?.name],
    ...timeFacts(task, clock),
    ["Batch", task.batch],
    ["Load", task.load?.map(showNumber).join("; ")],
    ...(task.needs ?? []).map(([need, rows]) => [need, rows.join(", ")]),
    ["Colour", plan.legend[task.colour] !== plan.lanes[task.lane]?.name && plan.legend[task.colour]],
    ["Locked", task.locked],
    ["Moved", task.moved],
    ["Left out", task.leftOut],
    ["Breaks", task.broken?.join(", ")],
  ];
  const swatch = html("i", { class: "swatch", style: { background: taskFill(plan, task) } });
  return [
    html("strong", {}, swatch, task.id),
    task.label && task.label !== task.id && html("p", {}, task.label),
    html(
      "dl",
      {},
      facts.map(([name, value]) => value && [html("dt", {}, name), html("dd", {}, String(value))]),
    ),
  ];
}

export class Tooltip {
  #node = html("div", { class: "tooltip", role: "tooltip", "aria-live": "polite", hidden: "" });

  constructor() {
    document.body.append(this.#node);
  }

  /** Beside a point of the window, on whichever side has room. */
  show(content, { clientX, clientY }) {
    const node = this.#node;
    node.replaceChildren(html("div", {}, content));
    node.hidden = false;
    const { width, height } = node.getBoundingClientRect();
    const top = clientY + 18 + height < innerHeight ? clientY + 18 : clientY - 14 - height;
    const left = clamp(clientX + 12, 8, document.documentElement.clientWidth - width - 8);
    node.style.transform = `translate(${Math.round(left)}px, ${Math.round(Math.max(8, top))}px)`;
  }

  hide() {
    this.#node.hidden = true;
  }
}
