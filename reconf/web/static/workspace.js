// The screen of one problem: the bar with its tabs and the Solve button, and the tab that is open.

import { html } from "../charts/dom.js";
import { counted } from "../charts/text.js";
import { addressOf, go } from "./address.js";
import { CompareTab } from "./compare-tab.js";
import { DataTab } from "./data-tab.js";
import { brand } from "./home.js";
import { ask, button, errorList, failure, fill, icon, loading, notice, select, spinner } from "./parts.js";
import { PlanTab } from "./plan-tab.js";
import { Problem } from "./problem.js";
import { RulesTab } from "./rules-tab.js";
import { Runs } from "./runs.js";
import { YamlTab } from "./yaml-tab.js";

// A tab has a `node`. It is told to `show(address)` when it opens, and to `update()` while it is open.
const TABS = {
  data: ["Data", DataTab],
  rules: ["Rules", RulesTab],
  yaml: ["YAML", YamlTab],
  plan: ["Plan", PlanTab],
  compare: ["Compare", CompareTab],
};
const LIMITS = [
  ["", "Automatic"],
  ["3", "3 seconds"],
  ["10", "10 seconds"],
  ["60", "1 minute"],
  ["600", "10 minutes"],
];

export class Workspace {
  #tabs = {};
  #open = null;
  #closing = new AbortController();
  #drawn = {};

  constructor(spec, folder) {
    Object.assign(this, { spec, folder, problem: new Problem(spec), runs: new Runs(spec) });
    this.title = html("h1", { class: "crumb", title: spec });
    this.state = html("span", { class: "state", role: "status" });
    this.limit = select("How long to search", LIMITS, "");
    this.limit.title = "How long to search. Automatic goes by the spec, or stops when progress stalls.";
    this.action = html("span");
    this.alert = html("div");
    this.body = html("main", {}, loading());
    this.links = Object.entries(TABS).map(([tab, [name]]) =>
      html("a", { href: addressOf({ spec, tab }), "data-tab": tab }, name),
    );
    const tools = html("div", { class: "tools" }, this.state, this.limit, this.action);
    const bar = html(
      "header",
      { class: "top" },
      html("div", { class: "row" }, brand(), this.title),
      html("nav", {}, this.links),
      tools,
    );
    this.node = html("div", { class: "screen" }, bar, this.alert, this.body);
    const { signal } = this.#closing;
    for (const source of [this.problem, this.runs]) source.addEventListener("change", () => this.#update(), { signal });
    // Files may have been changed in another program meanwhile.
    addEventListener("focus", () => this.#open && !this.problem.saving && this.problem.settle(), { signal });
    addEventListener("beforeunload", (event) => this.problem.saving && event.preventDefault(), { signal });
  }

  async show(address) {
    this.#open?.hide?.();
    if (!this.problem.outline || this.problem.saving) await this.problem.settle();
    if (!this.problem.outline) {
      const retry = () => this.show(address);
      return fill(this.body, failure(this.problem.trouble, retry, "This problem cannot be opened"));
    }
    if (!this.#open) await this.runs.load();
    const tab = Object.hasOwn(TABS, address.tab ?? "") ? address.tab : this.runs.all.length ? "plan" : "data";
    for (const link of this.links) link.ariaCurrent = link.dataset.tab === tab ? "page" : null;
    this.#open = this.#tabs[tab] ??= new TABS[tab][1](this);
    if (!this.#open.node.isConnected) fill(this.body, this.#open.node);
    this.#open.show(address);
    this.#update();
  }

  async close() {
    if (this.problem.saving) await this.problem.settle();
    this.#open?.hide?.();
    this.#closing.abort();
    this.runs.close();
  }

  go(tab, place = {}) {
    go({ spec: this.spec, tab, ...place });
  }

  /** To where a mistake can be put right. */
  goTo = ({ field, entry, file, line }) => {
    document.querySelector("dialog")?.close();
    if (field) this.go("rules", { field });
    else if (entry) this.go("data", { entry });
    else this.go("yaml", { line: file === this.spec ? line : undefined });
  };

  take(files) {
    return (this.#tabs.data ??= new DataTab(this)).take(files);
  }

  async solve(options = {}) {
    if (!(await this.problem.settle())) return;
    if (this.problem.outline.errors.length) return this.#showFindings("Put this right before solving");
    const time = this.limit.value ? { time: Number(this.limit.value) } : {};
    this.go("plan", { run: (await this.runs.start({ ...time, ...options })).id });
  }

  #showFindings(title) {
    return ask(title, errorList(this.problem.outline.findings, { goTo: this.goTo }), ["Close"]);
  }

  #update() {
    const { outline, trouble, saving } = this.problem;
    if (!outline) return;
    document.title = `${outline.name} · reconf`;
    this.title.textContent = outline.name;
    const { current } = this.runs;
    const counts = [outline.errors.length, outline.findings.length];
    this.#draw("state", [saving, Boolean(trouble), ...counts], () => this.#state(...counts));
    this.#draw("alert", trouble?.errors, () => trouble && this.#troubleNotice(trouble));
    this.#draw("action", current?.id, () =>
      current
        ? button("Stop", () => this.runs.stop(current), {
            kind: "primary",
            symbol: "stop",
            title: "Stop, and keep the best plan so far",
          })
        : button("Solve", () => this.solve(), { kind: "primary", symbol: "play" }),
    );
    this.#open?.update();
  }

  /** Only when `facts` differ, so that a button is not replaced under the pointer. */
  #draw(part, facts, content) {
    const key = JSON.stringify([facts]);
    if (this.#drawn[part] !== key) fill(this[part], content());
    this.#drawn[part] = key;
  }

  #state(errors, findings) {
    if (this.problem.trouble) return this.problem.saving && html("span", { class: "bad" }, "Not saved");
    if (this.problem.saving) return [spinner(), "Saving"];
    if (!findings) return [icon("check"), "Saved"];
    const [label, kind] = errors
      ? [counted(errors, "error"), "pill bad"]
      : [counted(findings, "warning"), "pill doubtful"];
    return button(label, () => this.#showFindings(errors ? "What is wrong" : "Allowed, but perhaps not meant"), {
      kind,
      symbol: "alert",
    });
  }

  #troubleNotice(trouble) {
    const drop = this.problem.saving && button("Drop my change", () => this.problem.discard());
    const actions = html(
      "div",
      { class: "tools" },
      drop,
      button("Try again", () => this.problem.settle()),
    );
    return notice("bad banner", errorList(trouble.errors ?? [trouble]), actions);
  }
}
