// The figures of a plan, and how they differ from those of another.

import { html } from "../charts/dom.js";
import { counted, showNumber, showScore } from "../charts/text.js";
import { capitalized, sentence, withFormulas } from "./parts.js";
import { resultUrl } from "./server.js";

const MOST_TOLD = 2; // broken rules, beside the pointer

/** Green where it is for the better. Nothing where there is no difference. */
export function difference(before, after, maximize = false) {
  const change = after - before;
  if (![before, after].every(Number.isFinite) || Math.abs(change) < 1e-9 * Math.max(1, Math.abs(before))) return null;
  const attributes = { class: `difference ${change > 0 === maximize ? "good" : "bad"}` };
  return html("span", attributes, change > 0 ? "+" : "−", showScore(Math.abs(change)));
}

/** A score has the objective's `ranks` and `terms`, its `violations` and what is `unassigned`. */
export function headlines(view, before = view) {
  const tile = (name, value, note, alarming) =>
    html(
      "div",
      { class: alarming ? "headline alarming" : "headline" },
      html("span", {}, name),
      html("strong", {}, value),
      html("small", {}, note),
    );
  const { ranks, terms, maximize, violations, unassigned, plan } = view;
  const aim = maximize ? "maximized" : "minimized";
  const rank = (value, index) => {
    const own = plan.ranks[index].terms;
    const name = own.length === 1 ? capitalized(own[0][0]) : "Objective";
    return tile(
      name,
      [showScore(value), difference(before.ranks[index], value, maximize)],
      ranks.length > 1 ? `${aim}, rank ${index + 1}` : aim,
    );
  };
  const named = ranks.length === 1 && Object.keys(terms).length > 1 ? Object.entries(terms).slice(0, 3) : [];
  const term = ([name, value]) =>
    tile(
      capitalized(name),
      [showScore(value), difference(before.terms[name], value, maximize)],
      "part of the objective",
    );
  const placed = `${showNumber(plan.tasks.length - unassigned.length)} of ${showNumber(plan.tasks.length)}`;
  const missing = unassigned.some(({ required }) => required);
  return html(
    "div",
    { class: "headlines" },
    ranks.slice(0, 3).map(rank),
    named.map(term),
    tile(
      "Tasks placed",
      placed,
      unassigned.length ? `${showNumber(unassigned.length)} left out` : "none left out",
      missing,
    ),
    tile(
      "Broken rules",
      showNumber(violations.length),
      violations.length ? "listed below" : "every rule holds",
      violations.length,
    ),
  );
}

/** What a move would cost and break, beyond what is broken already. */
export function consequences(before, after) {
  const known = new Set(before.violations.map(({ detail }) => detail));
  const broken = after.violations.filter(({ detail }) => !known.has(detail));
  const mended = before.violations.length + broken.length - after.violations.length;
  const changes = Object.entries(after.terms).map(([name, value]) => [
    name,
    difference(before.terms[name], value, after.maximize),
  ]);
  const costs = changes
    .filter(([, change]) => change)
    .map(([name, change]) => [html("dt", {}, name), html("dd", {}, change)]);
  return [
    costs.length ? html("dl", {}, costs) : html("p", { class: "soft" }, "The objective stays the same."),
    broken.length > 0 && html("b", { class: "bad" }, `Breaks ${counted(broken.length, "rule")}`),
    broken.slice(0, MOST_TOLD).map(({ detail }) => html("p", { class: "soft" }, withFormulas(sentence(detail)))),
    !broken.length &&
      html("p", { class: "good" }, mended > 0 ? `Mends ${counted(mended, "broken rule")}.` : "Breaks no rule."),
  ];
}

/** For a result that is not one schedule, such as a front. */
export const reportFrame = (run) =>
  html("iframe", {
    class: "report",
    title: `The report of run ${run.id}`,
    sandbox: "allow-scripts allow-modals",
    src: resultUrl(run, "html"),
  });
