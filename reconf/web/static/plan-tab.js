// One run: its progress while it is under way, and then its plan.

import { html } from "../charts/dom.js";
import { counted, showNumber } from "../charts/text.js";
import { go } from "./address.js";
import { reportFrame } from "./figures.js";
import {
  ask,
  button,
  capitalized,
  empty,
  errorList,
  failure,
  fill,
  icon,
  latestOnly,
  loading,
  menu,
  notice,
  select,
  spinner,
} from "./parts.js";
import { tooltip } from "./plan-charts.js";
import { PlanEditor } from "./plan-editor.js";
import { isUnderWay, nameOf } from "./runs.js";
import { API, get, post, resultUrl } from "./server.js";

const RENEW_EVERY = 5; // seconds
const FORMATS = {
  xlsx: ["Workbook", "The plan with its lists and figures, for Excel"],
  html: ["Report", "One page with the charts, to send or print"],
  csv: ["CSV", "The main table, as plain text"],
  json: ["JSON", "The whole result, for other programs"],
  geojson: ["GeoJSON", "The routes, for a map or a GIS"],
};
const ENDINGS = {
  cancelled: "Stopped early. This is the best plan that was found until then.",
  interrupted: "The server ended during this run. This is the best plan that was found until then.",
  failed: "This run failed. This is the best plan that was found until then.",
};

export class PlanTab {
  #wanted = null;
  #editors = new Map(); // by run, so that moves made by hand outlast a look at another run
  #drawn = {};

  constructor(workspace) {
    Object.assign(this, { workspace, problem: workspace.problem, runs: workspace.runs });
    [this.bar, this.status, this.content] = [
      html("div", { class: "row toolbar" }),
      html("div"),
      html("div", { class: "result stack" }),
    ];
    this.node = html("div", { class: "page stack" }, this.bar, this.status, this.content);
  }

  get run() {
    return this.runs.find(this.#wanted) ?? this.runs.all[0];
  }

  get #editor() {
    return this.#editors.get(this.run?.id);
  }

  show({ run }) {
    this.#wanted = run ?? this.#wanted;
    this.#drawn = {};
  }

  hide() {
    tooltip.hide();
  }

  update() {
    const { run, problem, runs } = this;
    const differs = (part, ...facts) => this.#drawn[part] !== (this.#drawn[part] = JSON.stringify(facts));
    if (differs("status", run, runs.unreachable)) fill(this.status, run && this.#status(run));
    if (differs("bar", run?.id, run?.result?.status, runs.all.map(nameOf))) this.drawBar();
    const phase = run && !run.result && run.progress?.phase;
    // A front has no one objective whose change would tell of a better one.
    const age = run?.result?.objective === undefined && Math.floor(run?.progress?.seconds / RENEW_EVERY);
    if (differs("content", run?.id, run?.state, run?.result, phase, run?.result && age, problem.outline.fingerprint))
      this.#load();
  }

  async keep() {
    const editor = this.#editor;
    const kept = await this.runs.keep(editor.run, editor.moves);
    this.#editors.delete(editor.run.id);
    this.workspace.go("plan", { run: kept.id });
    return kept;
  }

  /** Pins what was moved by hand, and searches on from this plan. */
  async replan(now = this.run.request.now) {
    const [{ id }, editor] = [this.run, this.#editor];
    if (editor?.moves.length) await editor.pin(editor.moved, true);
    await this.workspace.solve({ from: `runs/${id}/result.json`, now });
    this.#editors.delete(id);
  }

  async #askToReplan() {
    const { view, moved } = this.#editor;
    const held = new Set([...view.pinned, ...moved]).size;
    const now = html("input", { value: this.run.request.now ?? "", placeholder: `such as ${view.middle}` });
    const body = [
      html(
        "p",
        {},
        "The search goes on from this plan, with the spec as it is now. ",
        held ? `It keeps ${counted(held, "pinned task")} in place.` : "No task is pinned.",
      ),
      view.plan.timed &&
        html(
          "label",
          {},
          "The time now, if the work has begun",
          now,
          html("small", {}, "What began before then stays as it is, and nothing else starts earlier."),
        ),
    ];
    if ((await ask("Replan", body, ["Cancel", "Replan"])) === "Replan") await this.replan(now.value.trim() || null);
  }

  drawBar() {
    const { run, runs, workspace } = this;
    if (!run) return fill(this.bar);
    const choices = runs.all.map((each) => [each.id, nameOf(each)]);
    const ready = run.result && !isUnderWay(run);
    const status = this.#editor?.view?.status ?? run.result?.status;
    const format = (key) => ({
      label: FORMATS[key]?.[0] ?? key.toUpperCase(),
      note: FORMATS[key]?.[1],
      action: () => this.#download(key),
    });
    fill(
      this.bar,
      select("Run", choices, run.id, (id) => workspace.go("plan", { run: id })),
      ready && html("span", { class: `pill ${status === "incomplete" ? "bad" : "good"}` }, capitalized(status)),
      html(
        "div",
        { class: "tools" },
        ready && this.#editor && button("Replan…", () => this.#askToReplan(), { symbol: "pin" }),
        ready && menu("Download", "download", () => run.result.formats.toReversed().map(format)),
        !isUnderWay(run) && button("", () => this.#remove(run), { symbol: "trash", title: "Delete this run" }),
      ),
    );
  }

  /** What is downloaded is what is shown, so moves made by hand are kept first. */
  async #download(format) {
    const run = this.#editor?.moves.length ? await this.keep() : this.run;
    html("a", {
      href: resultUrl(run, format),
      download: `${this.problem.outline.name} - run ${run.id}.${format}`,
    }).click();
  }

  async #remove(run) {
    const text = html("p", {}, `This removes the folder runs/${run.id} with its plan. The spec and its tables stay.`);
    if ((await ask(`Delete run ${run.id}?`, text, ["Cancel", "Delete"])) === "Delete") await this.runs.remove(run);
  }

  #status(run) {
    if (!isUnderWay(run)) {
      return (
        run.result &&
        ENDINGS[run.state] &&
        notice(
          run.state === "cancelled" ? "" : "doubtful",
          html("div", {}, html("p", {}, ENDINGS[run.state]), errorList(run.errors)),
        )
      );
    }
    if (this.runs.unreachable)
      return notice(
        "bad",
        spinner(),
        html("p", {}, "The server does not answer. The best plan so far is kept, and shown when it is back."),
      );
    const { phase, seconds, evaluations } = run.progress ?? {};
    if (phase !== "searching") return null;
    const limit = run.request.time ?? this.problem.outline.seconds;
    const facts = [
      `${seconds.toFixed(0)}${limit ? ` of ${limit}` : ""} s`,
      `${showNumber(evaluations)} plans tried`,
      run.result && "the best so far is below",
    ];
    const meter = limit && html("progress", { max: limit, value: seconds, "aria-label": "Time used" });
    return notice(
      "searching",
      spinner(),
      html("p", {}, html("b", {}, "Searching"), " ", facts.filter(Boolean).join(" · ")),
      meter,
    );
  }

  #load = latestOnly(async () => {
    const { run } = this;
    if (!run?.result) return fill(this.content, this.#withoutPlan(run));
    if (!this.#editor?.node.isConnected) fill(this.content, loading());
    try {
      const view = await post(`/page/runs/${run.id}/view`);
      if (run.id !== this.run?.id || !this.node.isConnected) return;
      if (!view.plan) return fill(this.content, this.#report(run, view));
      if (!this.#editor) this.#editors.set(run.id, new PlanEditor(this, run));
      if (!this.#editor.node.isConnected) fill(this.content, this.#editor.node);
      await this.#editor.open(view, isUnderWay(run));
    } catch (error) {
      fill(
        this.content,
        failure(error, () => this.#load()),
      );
    }
  });

  #report(run, { outdated }) {
    if (!run.result.formats.includes("html")) return this.#withoutPlan(run);
    return [outdated && notice("doubtful", "The spec has changed since this run."), reportFrame(run)];
  }

  #waiting() {
    const show = async () => {
      const ahead = (await get(`${API}/runs`)).findLast(isUnderWay);
      if (ahead) go({ spec: ahead.request.spec, tab: "plan", run: ahead.id });
    };
    return empty(spinner(), "Waiting for its turn", "Another run is using the machine.", button("Show that run", show));
  }

  #withoutPlan(run) {
    const solve = (label) => button(label, () => this.workspace.solve(), { kind: "primary", symbol: "play" });
    if (!run)
      return empty(
        icon("chart"),
        "No plan yet",
        "Solving finds the best plan for the data and the rules. You can stop it at any time.",
        solve("Solve now"),
      );
    if (run.state === "queued") return this.#waiting();
    if (run.progress?.phase === "compiling")
      return loading(
        "Getting ready",
        "The first run of a new kind compiles its search, which can take a minute. Later runs start at once.",
      );
    if (run.state === "running") return loading(run.progress ? "Looking for a plan" : "Reading the problem");
    const title = { failed: "This run failed", interrupted: "The server ended before there was a plan" }[run.state];
    return empty(
      icon("alert"),
      title ?? "Stopped before there was a plan",
      "",
      errorList(run.errors, { goTo: this.workspace.goTo }),
      solve("Solve again"),
    );
  }
}
