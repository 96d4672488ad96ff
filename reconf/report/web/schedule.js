// One plan as a Gantt chart or a board, with its map.

import { Board } from "./board.js";
import { Clock } from "./clock.js";
import { html } from "./dom.js";
import { Gantt } from "./gantt.js";
import { zoomButtons } from "./gestures.js";
import { chartKey, colourLegend } from "./legend.js";
import { RouteMap } from "./map.js";
import { Tooltip, taskCard } from "./tooltip.js";

const MOST_IDLE = 4; // more idle lanes than this would only crowd the charts
let tooltip;

export function lanesToShow(plan) {
  const working = plan.lanes.filter((lane) => lane.tasks.length);
  return plan.lanes.length - working.length > MOST_IDLE ? working : plan.lanes;
}

export function draw(host, plan, tools) {
  tooltip ??= new Tooltip();
  const [clock, lanes, views] = [new Clock(plan.clock), lanesToShow(plan), []];
  const events = {
    hover: (task, point) => (task === null ? tooltip.hide() : tooltip.show(taskCard(plan, clock, task), point)),
    pick: (task) => views.forEach((view) => view.select(task)),
  };
  const choose = (button, tasks) => {
    const pressed = button.getAttribute("aria-pressed") === "true";
    for (const other of host.querySelectorAll("[aria-pressed=true]")) other.setAttribute("aria-pressed", "false");
    button.setAttribute("aria-pressed", String(!pressed));
    for (const view of views) view.mark(pressed ? null : new Set(tasks));
  };
  views.push(plan.timed ? new Gantt(host, plan, clock, events, lanes) : new Board(host, plan, events, lanes));
  if (plan.timed) tools.append(zoomButtons(views[0]));
  host.append(html("div", { class: "legends" }, colourLegend(plan, choose), chartKey(plan)));
  if (plan.map) views.push(new RouteMap(host, plan, events));
  addEventListener("beforeprint", () => host.isConnected && views[0].preparePrint?.());
}
