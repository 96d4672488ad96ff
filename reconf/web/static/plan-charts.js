// One plan in the report's own charts: a Gantt chart or a board, and a map if it has places.

import { Board } from "../charts/board.js";
import { Clock } from "../charts/clock.js";
import { html } from "../charts/dom.js";
import { Gantt } from "../charts/gantt.js";
import { zoomButtons } from "../charts/gestures.js";
import { chartKey, colourLegend, mapKey, routeLegend } from "../charts/legend.js";
import { RouteMap } from "../charts/map.js";
import { Tooltip, taskCard } from "../charts/tooltip.js";
import { dragOnBoard, dragOnGantt } from "./dragging.js";
import { card } from "./parts.js";

export const tooltip = new Tooltip();

export class PlanCharts {
  views = [];

  /** `host` must be on the page. With `dragging`, the handlers of `dragging.js`, tasks can be moved. */
  constructor(host, plan, { title, pick, dragging }) {
    Object.assign(this, { host, plan, clock: new Clock(plan.clock) });
    const hover = (task, point) =>
      task === null ? tooltip.hide() : tooltip.show(taskCard(plan, this.clock, task), point);
    const events = { hover, pick };
    const hint = dragging
      ? `Click a task to see why it is there. Drag it to try another ${plan.timed ? "time or " : ""}resource.`
      : "";
    const [chart, tools] = this.#panel(title ?? (plan.timed ? "Schedule" : "Assignment"), hint);
    this.tools = tools;
    if (plan.timed) {
      this.gantt = new Gantt(chart, plan, this.clock, events);
      tools.append(zoomButtons(this.gantt));
      if (dragging) dragOnGantt(this.gantt, { ...dragging, pick });
    } else if (dragging) dragOnBoard(chart, plan, { ...dragging, pick });
    this.views.push(this.gantt ?? new Board(chart, plan, events));
    chart.append(html("div", { class: "legends" }, colourLegend(plan, this.#choose), chartKey(plan)));
    if (plan.map) this.#addMap(events);
  }

  mark(tasks) {
    for (const view of this.views) view.mark(tasks && new Set(tasks));
  }

  select(task) {
    for (const view of this.views) view.select(task);
  }

  reveal(task) {
    for (const view of this.views) view.reveal(task);
  }

  #panel(title, note) {
    const chart = html("div");
    const section = card(title, note, chart);
    this.host.append(section);
    return [chart, section.querySelector(".tools")];
  }

  #addMap(events) {
    const [chart, tools] = this.#panel("Map", "");
    const map = new RouteMap(chart, this.plan, events);
    this.views.push(map);
    tools.append(zoomButtons(map));
    const routes = this.plan.hasResources && routeLegend(this.plan, this.#choose);
    chart.append(html("div", { class: "legends" }, routes, mapKey(this.plan)));
  }

  #choose = (button, tasks) => {
    const pressed = button.ariaPressed === "true";
    for (const other of this.host.querySelectorAll("[aria-pressed=true]")) other.ariaPressed = "false";
    button.ariaPressed = String(!pressed);
    this.mark(pressed ? null : tasks);
  };
}
