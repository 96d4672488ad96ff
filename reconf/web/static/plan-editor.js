// One run's plan, with the moves that were made in it by hand. The server scores every one of them.

import { html } from "../charts/dom.js";
import { taskFinder } from "../charts/finder.js";
import { showObjective, showPeaks, showProfiles, showProgress, showTimeUse } from "../charts/panels.js";
import { counted } from "../charts/text.js";
import { consequences, headlines } from "./figures.js";
import { inspector } from "./inspector.js";
import {
  attempt,
  button,
  card,
  errorList,
  fill,
  latestOnly,
  notice,
  sentence,
  spinner,
  table,
  withFormulas,
} from "./parts.js";
import { PlanCharts, tooltip } from "./plan-charts.js";
import { showObjective as showRanks } from "./runs.js";
import { post } from "./server.js";

const MOST_LISTED = 200;

export class PlanEditor {
  moves = [];
  view = null;
  #base = null; // the view without the moves
  #selected = null; // a task's id
  #aimed = null; // where a task is being dragged to

  constructor(tab, run) {
    Object.assign(this, { tab, run, problem: tab.problem });
    [this.top, this.main, this.below] = [0, 1, 2].map(() => html("div", { class: "stack" }));
    this.side = html("aside", { class: "card side inspector", "aria-label": "The chosen task", hidden: "" });
    this.dock = html("div", { class: "dock", role: "status", hidden: "" });
    const body = html("div", { class: "beside" }, html("div", { class: "stack" }, this.main, this.below), this.side);
    const onkeydown = (event) => event.key === "Escape" && this.select(null);
    this.node = html("div", { class: "stack", onkeydown }, this.top, body, this.dock);
  }

  get editable() {
    return !this.live && !this.view.unchecked;
  }

  /** Shows the run's own plan. While it is `live` it is still being improved, and cannot be changed. */
  async open(view, live) {
    [this.#base, this.live] = [view, live];
    if (!this.moves.length) return this.#draw(view);
    await this.#apply(this.moves).catch(() => this.#apply([]));
  }

  move(move) {
    this.#selected &&= move.task;
    return this.#apply([...this.moves, move]);
  }

  explain(task) {
    return this.#ask("explain", { task, moves: this.moves });
  }

  async pin(tasks, pinned) {
    await this.problem.rewrite(`/page/runs/${this.run.id}/pin`, { tasks, pinned, moves: this.moves });
  }

  select(index) {
    this.#selected = this.view.plan.tasks[index]?.id ?? null;
    this.charts.select(index);
    this.side.hidden = this.#selected === null;
    fill(this.side, this.#selected !== null && inspector(this, index));
  }

  /** The tasks that were moved by hand. */
  get moved() {
    return [...new Set(this.moves.map(({ task }) => task))];
  }

  #ask(question, body) {
    return post(`/page/runs/${this.run.id}/${question}`, body);
  }

  async #apply(moves) {
    const view = moves.length ? await this.#ask("view", { moves }) : this.#base;
    this.moves = moves;
    this.#draw(view);
  }

  #draw(view) {
    const [{ plan }, earlier, scroller] = [view, this.charts?.gantt, this.node.closest("main")];
    const scrolled = [scroller?.scrollTop, earlier?.scroller.scrollTop];
    this.view = view;
    tooltip.hide();
    fill(this.top, this.#caveat(), headlines(view, this.#base));
    fill(this.main);
    const dragging = this.editable && {
      over: this.#over,
      drop: this.#drop,
      end: () => ((this.#aimed = null), tooltip.hide()),
    };
    this.charts = new PlanCharts(this.main, plan, { pick: (task) => this.select(task), dragging });
    if (earlier) this.charts.gantt?.resume(earlier, scrolled[1]);
    this.charts.tools.prepend(this.#finder());
    this.#drawLists();
    this.#drawDock();
    this.tab.drawBar();
    const selected = plan.tasks.findIndex(({ id }) => id === this.#selected);
    this.select(selected < 0 ? null : selected);
    if (scroller) scroller.scrollTop = scrolled[0];
  }

  #caveat() {
    const { unchecked, solved } = this.#base;
    const again = html(
      "div",
      { class: "tools" },
      button("Solve again", () => this.tab.workspace.solve()),
    );
    if (unchecked) {
      const text =
        "This is the plan as it was solved. It cannot be checked against the spec as that is now, so it cannot be changed.";
      return notice("doubtful", html("div", {}, html("p", {}, text), errorList(unchecked.slice(0, 1))), again);
    }
    const text =
      solved &&
      `The spec has changed since this run, whose objective was ${showRanks(solved.ranks)}. The figures are for the spec as it is now.`;
    return text && notice("doubtful", html("p", {}, text), again);
  }

  #finder() {
    let [find, matches] = [null, []];
    const oninput = ({ target }) => {
      find ??= taskFinder(this.view.plan);
      matches = target.value.trim() ? find(target.value) : [];
      this.charts.mark(target.value.trim() ? matches : null);
    };
    const onkeydown = ({ key }) => {
      const next = matches.findIndex((index) => this.view.plan.tasks[index].id === this.#selected) + 1;
      if (key === "Enter" && matches.length) this.#reveal(matches[next % matches.length]);
    };
    return html("input", {
      type: "search",
      placeholder: "Find a task",
      "aria-label": "Find a task",
      size: 14,
      oninput,
      onkeydown,
    });
  }

  #reveal(index) {
    this.select(index);
    this.charts.reveal(index);
  }

  #drawLists() {
    const { plan, violations, unassigned } = this.view;
    const link = (index, text) =>
      index === undefined
        ? text
        : html("button", { type: "button", class: "link", onclick: () => this.#reveal(index) }, text);
    const list = (title, headings, items, row) =>
      items.length > 0 &&
      card(
        title,
        items.length > MOST_LISTED ? `the first ${MOST_LISTED}` : "",
        html("div", { class: "scroll" }, table(headings, items.slice(0, MOST_LISTED).map(row))),
      );
    const lists = [
      list("Broken rules", ["Rule", "What is wrong"], violations, ({ rule, detail, tasks }) => [
        link(tasks[0], rule),
        withFormulas(sentence(detail)),
      ]),
      list("Left out", ["Task", "Why"], unassigned, ({ index, detail }) => [
        link(index, plan.tasks[index].id),
        withFormulas(sentence(detail)),
      ]),
    ];
    this.main.firstChild.after(...lists.filter(Boolean));
    const panels = html("div", { class: "panels" });
    fill(this.below, panels);
    const charts = [
      ["Objective", true, (host) => showObjective(host, plan)],
      ["Use of open time", plan.timed && plan.hasResources, (host) => showTimeUse(host, plan.lanes)],
      ["Load", plan.peaks.length, (host) => showPeaks(host, plan)],
      ["Search", plan.progress, (host) => showProgress(host, plan)],
      ["In use over time", plan.profiles.length, (host) => showProfiles(host, plan, this.charts.clock)],
    ].filter(([, shown]) => shown);
    // A chart takes its width from its panel, so all panels come first.
    const hosts = charts.map(([title]) => panels.appendChild(card(title, "", html("div"))).lastChild);
    charts.forEach(([, , show], index) => show(hosts[index]));
  }

  #drawDock() {
    const { moves, moved, view, tab } = this;
    this.dock.hidden = !moves.length;
    const broken = view.violations.length;
    fill(
      this.dock,
      html(
        "p",
        {},
        html("b", {}, `${counted(moved.length, "task")} moved by hand`),
        html("small", { class: broken ? "bad" : "good" }, broken ? counted(broken, "broken rule") : "every rule holds"),
      ),
      button("Undo", () => this.#apply(moves.slice(0, -1)), { symbol: "undo" }),
      button("Discard", () => this.#apply([])),
      button("Keep as a new run", () => tab.keep()),
      button("Pin and replan", () => tab.replan(), { kind: "primary", symbol: "pin" }),
    );
  }

  #moveOf(index, { lane, start }) {
    const { plan } = this.view;
    return {
      task: plan.tasks[index].id,
      resource: plan.hasResources ? plan.lanes[lane].name : null,
      start: start ?? null,
    };
  }

  #drop = (index, spot) => attempt(() => this.move(this.#moveOf(index, spot)));

  #over = (index, spot) => {
    const { left, top, width } = spot.frame;
    const point = { clientX: left + width, clientY: top + 16 };
    const move = this.#moveOf(index, spot);
    const fresh = JSON.stringify(move) !== JSON.stringify(this.#aimed?.move);
    this.#aimed = fresh ? { move, point, said: this.#aimed?.said, stale: true } : { ...this.#aimed, point };
    this.#tell();
    if (fresh) this.#score(move);
  };

  #score = latestOnly(async (move) => {
    const said = await this.#ask("score", { moves: [...this.moves, move] }).then(
      (score) => () => consequences(this.view, score),
      (error) => () => html("p", { class: "bad" }, sentence(error.message)),
    );
    if (!this.#aimed) return;
    Object.assign(this.#aimed, { said, stale: this.#aimed.move !== move });
    this.#tell();
  });

  #tell() {
    const { move, point, said, stale } = this.#aimed;
    const where = [move.resource, move.start !== null && this.charts.clock.show(move.start)].filter(Boolean).join(", ");
    const verdict = html("div", { class: stale ? "consequences stale" : "consequences" }, said ? said() : spinner());
    tooltip.show([html("strong", {}, `${move.task} → ${where}`), verdict], point);
  }
}
