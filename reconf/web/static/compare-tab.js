// Two runs side by side, each as it was solved.

import { Clock } from "../charts/clock.js";
import { html } from "../charts/dom.js";
import { counted, showScore } from "../charts/text.js";
import { difference, reportFrame } from "./figures.js";
import { button, capitalized, card, empty, failure, fill, icon, latestOnly, loading, select, table } from "./parts.js";
import { PlanCharts, tooltip } from "./plan-charts.js";
import { isUnderWay, nameOf } from "./runs.js";
import { get } from "./server.js";

const MOST_LISTED = 200;

export class CompareTab {
  #wanted = [];
  #drawn = null;

  constructor(workspace) {
    Object.assign(this, { workspace, runs: workspace.runs, node: html("div", { class: "page stack" }) });
  }

  show({ left, right }) {
    if (left) this.#wanted = [left, right];
    this.#drawn = null;
  }

  hide() {
    tooltip.hide();
  }

  update() {
    const finished = this.runs.all.filter((run) => run.result && !isUnderWay(run));
    const pair = [0, 1].map(
      (side) => finished.find(({ id }) => id === Number(this.#wanted[side])) ?? finished[1 - side],
    );
    const key = JSON.stringify([finished.map(({ id }) => id), pair]);
    if (key !== this.#drawn) this.#load(finished, pair);
    this.#drawn = key;
  }

  #load = latestOnly(async (finished, pair) => {
    if (finished.length < 2) {
      const text =
        "Change a rule or the data and solve again, or move some tasks by hand. Then see here what it changed.";
      const solve = button(finished.length ? "Solve again" : "Solve now", () => this.workspace.solve(), {
        kind: "primary",
        symbol: "play",
      });
      return fill(this.node, empty(icon("chart"), "It takes two runs to compare", text, solve));
    }
    fill(this.node, loading());
    try {
      this.#draw(finished, pair, await Promise.all(pair.map(({ id }) => get(`/page/runs/${id}/solved`))));
    } catch (error) {
      fill(
        this.node,
        failure(error, () => this.#load(finished, pair)),
      );
    }
  });

  #draw(finished, pair, views) {
    const chooser = (run, side) => {
      const choose = (id) =>
        this.workspace.go("compare", { left: side ? pair[0].id : id, right: side ? id : pair[1].id });
      return select(
        side ? "Right run" : "Left run",
        finished.map((each) => [each.id, nameOf(each)]),
        run.id,
        choose,
      );
    };
    const hosts = pair.map(() => html("div", { class: "stack" }));
    const both = views.every(({ plan }) => plan);
    const changes = both ? changedTasks(...views.map(({ plan }) => plan)) : [];
    const names = pair.map(({ id }) => `Run ${id}`);
    const listed = changes.slice(0, MOST_LISTED).map(({ id, places }) => [html("b", {}, id), ...places]);
    fill(
      this.node,
      html("div", { class: "pair" }, pair.map(chooser)),
      html("div", { class: "pair" }, hosts),
      html(
        "div",
        { class: "pair" },
        card("Figures", "", table(["", ...names, "Difference"], figureRows(pair, views), "figures")),
        both &&
          card(
            "Tasks that differ",
            counted(changes.length, "task"),
            listed.length > 0 && html("div", { class: "scroll" }, table(["Task", ...names], listed)),
          ),
      ),
    );
    this.#drawPlans(hosts, pair, views, new Set(changes.map(({ id }) => id)));
  }

  /** Both on one stretch of time, with what is the same in both faded. */
  #drawPlans(hosts, pair, views, changed) {
    const spans = views.flatMap(({ plan }) => plan?.span ?? []);
    const alike = JSON.stringify(views[0].plan?.clock.origin) === JSON.stringify(views[1].plan?.clock.origin);
    const pick = (plan) => (index) => {
      for (const chart of charts) chart?.select(chart.plan.tasks.findIndex(({ id }) => id === plan.tasks[index]?.id));
    };
    const charts = views.map(({ plan }, side) => {
      if (!plan) return fill(hosts[side], reportFrame(pair[side]));
      const span = alike ? [Math.min(...spans), Math.max(...spans)] : plan.span;
      return new PlanCharts(hosts[side], { ...plan, span }, { title: `Run ${pair[side].id}`, pick: pick(plan) });
    });
    if (!charts.every(Boolean) || !changed.size) return;
    const highlight = ({ target }) => {
      for (const chart of charts)
        chart.mark(
          target.checked
            ? [...chart.plan.tasks.keys()].filter((index) => changed.has(chart.plan.tasks[index].id))
            : null,
        );
    };
    charts[1].tools.prepend(
      html(
        "label",
        { class: "row soft" },
        html("input", { type: "checkbox", onchange: highlight }),
        "Highlight what differs",
      ),
    );
  }
}

function changedTasks(...plans) {
  const places = plans.map((plan) => {
    const clock = new Clock(plan.clock);
    const place = ({ lane, times }) =>
      lane === undefined
        ? "left out"
        : [plan.hasResources && plan.lanes[lane].name, times && clock.show(times[1])].filter(Boolean).join(", ");
    return new Map(plan.tasks.map((task) => [task.id, place(task)]));
  });
  const ids = new Set(places.flatMap((map) => [...map.keys()]));
  return [...ids]
    .map((id) => ({ id, places: places.map((map) => map.get(id) ?? "not in the data") }))
    .filter(({ places: [a, b] }) => a !== b);
}

function figureRows(pair, views) {
  const row = (name, values, maximize) => [
    name,
    ...values.map((value) => (value === undefined ? "–" : showScore(value))),
    difference(...values, maximize),
  ];
  const { maximize } = views[1];
  const ranks = Math.max(...views.map((view) => view.ranks.length));
  const terms = [...new Set(views.flatMap((view) => Object.keys(view.terms)))];
  const objective = (_, rank) =>
    row(
      html("b", {}, ranks > 1 ? `Objective, rank ${rank + 1}` : "Objective"),
      views.map((view) => view.ranks[rank]),
      maximize,
    );
  const count = (name, key) =>
    views.every((view) => view[key]) &&
    row(
      name,
      views.map((view) => view[key].length),
    );
  return [
    ["Status", ...pair.map((run) => capitalized(run.result.status)), ""],
    ...Array.from({ length: ranks }, objective),
    ...(terms.length > ranks ? terms : []).map((name) =>
      row(
        capitalized(name),
        views.map((view) => view.terms[name]),
        maximize,
      ),
    ),
    count("Tasks left out", "unassigned"),
    count("Broken rules", "violations"),
  ].filter(Boolean);
}
