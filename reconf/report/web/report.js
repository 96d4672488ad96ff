// Puts the charts on the report's page, and keeps them, the search box and the tables in step.

import { Board } from "./board.js";
import { Clock } from "./clock.js";
import { html } from "./dom.js";
import { taskFinder } from "./finder.js";
import { Gantt } from "./gantt.js";
import { zoomButtons } from "./gestures.js";
import { chartKey, colourLegend, mapKey, routeLegend } from "./legend.js";
import { RouteMap } from "./map.js";
import { showObjective, showPeaks, showProfiles, showProgress, showTimeUse } from "./panels.js";
import { lanesToShow } from "./schedule.js";
import { counted, showNumber } from "./text.js";
import { Tooltip, taskCard } from "./tooltip.js";

const MOST_UNFOLDED = 60; // matches for which a search opens the work lists

class ReportPage {
  views = [];
  matches = [];
  selected = null;

  constructor(plan) {
    Object.assign(this, { plan, clock: new Clock(plan.clock), tooltip: new Tooltip() });
    this.search = document.getElementById("search");
    this.found = document.getElementById("found");
    this.lists = [...document.querySelectorAll("#work details")];
    this.lanes = lanesToShow(plan);
    this.events = {
      hover: (task, point) =>
        task === null ? this.tooltip.hide() : this.tooltip.show(taskCard(plan, this.clock, task), point),
      pick: (task) => this.select(task),
    };
  }

  start() {
    const { plan, clock } = this;
    const panels = {
      schedule: (host, tools) => this.addSchedule(host, tools),
      map: (host, tools) => this.addMap(host, tools),
      objective: (host) => showObjective(host, plan),
      "time-use": (host) => showTimeUse(host, this.lanes),
      peaks: (host) => showPeaks(host, plan),
      profiles: (host) => showProfiles(host, plan, clock),
      progress: (host) => showProgress(host, plan),
    };
    for (const [id, show] of Object.entries(panels)) {
      const section = document.getElementById(id);
      if (section) show(section.querySelector(".chart"), section.querySelector(".tools"));
    }
    this.listen();
  }

  addSchedule(host, tools) {
    const { plan, clock, events, lanes } = this;
    const view = plan.timed ? new Gantt(host, plan, clock, events, lanes) : new Board(host, plan, events, lanes);
    this.views.push(view);
    if (view.folds?.count) {
      const onchange = (event) => view.fold(event.target.checked);
      const tick = html("input", { type: "checkbox", checked: view.folded ? "" : null, onchange });
      tools.append(html("label", {}, tick, "Fold closed time"));
    }
    if (plan.timed) tools.append(zoomButtons(view));
    const hidden = plan.lanes.length - lanes.length;
    const note =
      hidden > 0 && html("div", { class: "legend keys" }, `${showNumber(hidden)} without work are not shown`);
    host.append(html("div", { class: "legends" }, colourLegend(plan, this.choose), chartKey(plan), note));
  }

  addMap(host, tools) {
    const view = new RouteMap(host, this.plan, this.events);
    this.views.push(view);
    tools.append(zoomButtons(view));
    const routes = this.plan.hasResources && routeLegend(this.plan, this.choose);
    host.append(html("div", { class: "legends" }, routes, mapKey(this.plan)));
  }

  listen() {
    this.search?.addEventListener("input", () => this.find(this.search.value));
    this.search?.addEventListener("keydown", (event) => event.key === "Enter" && this.step(event.shiftKey ? -1 : 1));
    document.getElementById("print").addEventListener("click", () => print());
    document.addEventListener("keydown", (event) => event.key === "Escape" && this.clear());
    document.addEventListener("click", (event) => {
      const task = event.target.closest("[data-show]")?.closest("tr").dataset.task;
      if (task === undefined) return;
      document.getElementById("schedule")?.scrollIntoView();
      this.reveal(Number(task));
    });
    addEventListener("scroll", () => this.tooltip.hide(), { passive: true });
    let folded = [];
    addEventListener("beforeprint", () => {
      for (const view of this.views) view.preparePrint?.();
      folded = this.lists.filter((list) => !list.open);
      for (const list of folded) list.open = true;
      for (const more of document.querySelectorAll(".meters > .more")) more.click();
    });
    addEventListener("afterprint", () => folded.forEach((list) => (list.open = false)));
  }

  find(query) {
    this.finder ??= taskFinder(this.plan);
    this.mark(query.trim() ? this.finder(query) : null);
  }

  choose = (button, tasks) => {
    const pressed = button.getAttribute("aria-pressed") === "true";
    if (this.search) this.search.value = "";
    this.mark(pressed ? null : tasks);
    button.setAttribute("aria-pressed", String(!pressed));
  };

  mark(tasks) {
    const marked = tasks && new Set(tasks);
    this.matches = tasks ?? [];
    for (const button of document.querySelectorAll("[aria-pressed=true]")) button.setAttribute("aria-pressed", "false");
    if (this.found) this.found.textContent = tasks ? counted(tasks.length, "task") : "";
    for (const view of this.views) view.mark(marked);
    for (const list of this.lists) {
      const rows = [...list.querySelector("tbody").rows];
      for (const row of rows) row.hidden = Boolean(marked) && !marked.has(Number(row.dataset.task));
      list.hidden = rows.every((row) => row.hidden);
      if (marked && marked.size <= MOST_UNFOLDED && !list.hidden) list.open = true;
    }
  }

  step(by) {
    const count = this.matches.length;
    if (!count) return;
    const at = this.matches.indexOf(this.selected);
    const next = at < 0 ? 0 : (at + by + count) % count;
    this.reveal(this.matches[next]);
    const leftOut = this.plan.tasks[this.selected].lane === undefined ? ", left out" : "";
    this.found.textContent = `${showNumber(next + 1)} of ${showNumber(count)}${leftOut}`;
  }

  select(task) {
    this.selected = task;
    for (const view of this.views) view.select(task);
  }

  reveal(task) {
    this.select(task);
    for (const view of this.views) view.reveal(task);
  }

  clear() {
    if (this.search) this.search.value = "";
    this.mark(null);
    this.select(null);
    this.tooltip.hide();
  }
}

new ReportPage(JSON.parse(document.getElementById("plan").textContent)).start();
