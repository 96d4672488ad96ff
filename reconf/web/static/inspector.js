// The panel about one task: why it is where it is, and the ways to move and pin it.

import { html } from "../charts/dom.js";
import { counted } from "../charts/text.js";
import { attempt, button, errorList, fill, icon, select, spinner, withFormulas } from "./parts.js";

const MOST_UNFOLDED = 2;

/** `editor` is the `PlanEditor` that the task is in. */
export function inspector(editor, index) {
  const { view } = editor;
  const task = view.plan.tasks[index];
  const pinned = view.pinned.includes(task.id);
  const [why, place] = [html("div", {}, html("p", { class: "soft row" }, spinner(), "Working out why…")), html("div")];
  editor.explain(task.id).then(
    (found) => {
      fill(why, reasonsOf(found));
      fill(place, editor.editable && mover(editor, task, found.start), alternativesOf(found));
    },
    (error) => fill(why, errorList(error.errors ?? [error])),
  );
  const pin = editor.editable &&
    (pinned || task.lane !== undefined) && [
      button(pinned ? "Unpin" : "Pin here", () => editor.pin([task.id], !pinned), { symbol: "pin" }),
      html("small", {}, pinned ? "Every new plan keeps it here." : "Keep it here in every new plan."),
    ];
  const close = button("", () => editor.select(null), { kind: "quiet", symbol: "close", title: "Close" });
  return [
    html("header", {}, html("h2", {}, task.id), html("div", { class: "tools" }, close)),
    task.label !== task.id && html("p", { class: "soft label" }, task.label),
    html("div", { class: "row" }, pin),
    why,
    place,
  ];
}

function reasonsOf({ headline, reasons }) {
  const items = reasons.map((reason) => html("li", {}, withFormulas(reason)));
  return [html("p", { class: "lead" }, headline), items.length > 0 && html("ul", { class: "facts" }, items)];
}

function alternativesOf({ alternatives }) {
  const item = ({ resource, possible, detail }) => {
    const mark = html("span", { class: possible ? "good" : "soft" }, icon(possible ? "check" : "close"));
    return html("li", {}, mark, html("p", {}, html("b", {}, resource), " ", withFormulas(detail)));
  };
  const [open, barred] = [true, false].map((wanted) => alternatives.filter(({ possible }) => possible === wanted));
  const list = (items) => items.length > 0 && html("ul", { class: "alternatives" }, items.map(item));
  const summary = html("summary", {}, `${counted(barred.length, "resource")} cannot take it`);
  const rest = barred.length > MOST_UNFOLDED ? html("details", {}, summary, list(barred)) : list(barred);
  return alternatives.length > 0 && [html("h3", {}, "Where else it could go"), list(open), rest];
}

/** For an exact time, for the keyboard, and for a task that is left out and so has no bar to drag. */
function mover(editor, task, start) {
  const { plan } = editor.view;
  const lanes = plan.lanes.filter((lane) => !lane.table).map(({ name }) => [name, name]);
  const resource = plan.hasResources && select("Resource", lanes, plan.lanes[task.lane]?.name);
  const time = plan.timed && html("input", { "aria-label": "Start", value: start, required: "", size: 16 });
  const onsubmit = (event) => {
    event.preventDefault();
    // The time as it is shown is rounded.
    const exact = time && (time.value === start && task.times ? task.times[1] : time.value);
    attempt(() =>
      editor.move({ task: task.id, resource: resource ? resource.value : null, start: time ? exact : null }),
    );
  };
  const submit = html("button", { class: "button" }, task.lane === undefined ? "Place" : "Move");
  return [html("h3", {}, "Try another place"), html("form", { class: "mover", onsubmit }, resource, time, submit)];
}
