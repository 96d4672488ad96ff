// The small parts that every screen is made of.

import { html, svg } from "../charts/dom.js";

const MOST_ERRORS = 8;
const ICONS = {
  play: "M5 3.2v9.6l8-4.8z",
  stop: "M4.5 4.5h7v7h-7z",
  plus: "M8 3.5v9M3.5 8h9",
  close: "M4.5 4.5l7 7M11.5 4.5l-7 7",
  check: "M3.5 8.5l3 3 6-7",
  alert: "M8 5v3.5M8 11v.01M14 8A6 6 0 1 1 2 8a6 6 0 0 1 12 0",
  undo: "M5.5 3.5l-3 3 3 3M2.5 6.5h7.5a3.25 3.25 0 0 1 0 6.5H7",
  pin: "M6 2.5h4l-.5 4 2.5 3H4l2.5-3zM8 9.5v4.5",
  download: "M8 2.5v8M4.5 7.5l3.5 3.5 3.5-3.5M3 13.5h10",
  upload: "M8 11V3M4.5 6L8 2.5 11.5 6M3 13.5h10",
  table: "M2.5 3.5h11v9h-11zM2.5 6.5h11M6.5 6.5v6",
  lock: "M3.5 7.5h9v6h-9zM5.5 7.5V5a2.5 2.5 0 0 1 5 0v2.5",
  chart: "M2.5 4h6M6 8h7.5M4 12h5",
  trash: "M3 4.5h10M6.5 4.5v-2h3v2M4.5 4.5l.5 9h6l.5-9",
};

export const icon = (name) =>
  svg(
    "svg",
    { class: `icon icon-${name}`, viewBox: "0 0 16 16", "aria-hidden": "true" },
    svg("path", { d: ICONS[name] }),
  );

export const spinner = () => html("i", { class: "spinner", "aria-hidden": "true" });
export const sentence = (text) => text.replace(/^(?:the|there|this|a|an|no|it|something|requests)\b/, capitalized);
export const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Explanations put formulas between backquotes. */
export const withFormulas = (text) => text.split("`").map((part, index) => (index % 2 ? html("code", {}, part) : part));

/** Replaces a node's children by the rules of `html`: lists are flattened, and what is false is left out. */
export const fill = (node, ...children) => node.replaceChildren(...html("div", {}, children).childNodes);

/** A button that is busy while its action runs, and shows the action's failure. */
export function button(label, action, { kind = "", symbol, title, disabled } = {}) {
  const onclick = async () => {
    if (node.ariaBusy) return;
    node.ariaBusy = "true";
    await attempt(action);
    node.ariaBusy = null;
  };
  const attributes = { type: "button", class: `button ${kind}`, title, "aria-label": label ? null : title, onclick };
  const node = html("button", attributes, symbol && icon(symbol), label);
  node.disabled = Boolean(disabled);
  return node;
}

export async function attempt(action) {
  try {
    await action();
  } catch (error) {
    if (!error.errors) reportError(error);
    await ask("That did not work", errorList(error.errors ?? [{ message: error.message }]), ["Close"]);
  }
}

/** `options` are pairs of a value and its text. */
export function select(name, options, chosen, onchange) {
  const option = ([value, text]) => html("option", { value, selected: value === chosen ? "" : null }, text);
  return html(
    "select",
    { "aria-label": name, onchange: (event) => onchange?.(event.target.value) },
    options.map(option),
  );
}

/** A list of actions under a button. `items` gives those of the moment, each with `label`, `note` and `action`. */
export function menu(label, symbol, items) {
  const list = html("div", { class: "menu", popover: "", role: "menu" });
  const entry = ({ label, note, action }) => {
    const onclick = () => (list.hidePopover(), attempt(action));
    return html("button", { type: "button", role: "menuitem", onclick }, html("b", {}, label), html("small", {}, note));
  };
  const opener = button(label, () => {}, { symbol });
  opener.popoverTargetElement = list;
  list.addEventListener("beforetoggle", (event) => {
    if (event.newState !== "open") return;
    const { right, top, bottom } = opener.getBoundingClientRect();
    const below = bottom < innerHeight * 0.6;
    fill(list, items().map(entry));
    Object.assign(list.style, {
      right: `${Math.min(innerWidth - right, innerWidth - 400)}px`,
      top: below ? `${bottom + 4}px` : "auto",
      bottom: below ? "auto" : `${innerHeight - top + 4}px`,
      maxHeight: `${(below ? innerHeight - bottom : top) - 20}px`,
    });
  });
  return html("span", {}, opener, list);
}

export function placeOf({ file, sheet, line, row, column, key }) {
  const parts = Object.entries({ sheet, line, row, column }).filter(([, value]) => value);
  return [file?.split("/").at(-1), ...parts.map((part) => part.join(" ")), key].filter(Boolean).join(", ");
}

function excerpt({ text, span: [start, end] = [0, 0] }) {
  const marked = end > start && html("mark", {}, text.slice(start, end) || " ");
  return html("code", {}, text.slice(Math.max(0, start - 80), start), marked, text.slice(end, end + 80));
}

/** With `goTo`, each place is a link. With `bare`, places and formulas are left out, as they are in plain sight. */
export function errorList(errors, { goTo, bare } = {}) {
  const place = (error) =>
    goTo
      ? html("button", { type: "button", class: "link", onclick: () => goTo(error) }, placeOf(error))
      : html("small", {}, placeOf(error));
  const entry = (error) =>
    html(
      "li",
      { class: error.warning ? "warning" : "error" },
      icon("alert"),
      html(
        "div",
        {},
        html("p", {}, html("b", {}, sentence(error.message), /[.?]$/.test(error.message) ? " " : ". "), error.hint),
        !bare && [error.text && excerpt(error), placeOf(error) && place(error)],
      ),
    );
  const more =
    errors.length > MOST_ERRORS && html("li", {}, html("small", {}, `and ${errors.length - MOST_ERRORS} more`));
  return html("ul", { class: "errors" }, errors.slice(0, MOST_ERRORS).map(entry), more);
}

/** Gives the choice that was made, or null. The last choice is the usual one, and waits for fields to be valid. */
export function ask(title, body, choices, kind = "") {
  return new Promise((resolve) => {
    const choice = (text, index) => {
      const usual = index === choices.length - 1;
      const attributes = { class: usual ? "button primary" : "button", type: usual ? "submit" : "button" };
      return html("button", { ...attributes, onclick: usual ? null : () => dialog.close(text) }, text);
    };
    const onsubmit = (event) => (event.preventDefault(), dialog.close(choices.at(-1)));
    const onclose = () => (dialog.remove(), resolve(dialog.returnValue || null));
    const content = [
      html("h2", { tabindex: -1 }, title),
      html("div", { class: "content" }, body),
      html("footer", {}, choices.map(choice)),
    ];
    const dialog = html("dialog", { class: kind, "aria-label": title, onclose }, html("form", { onsubmit }, content));
    document.body.append(dialog);
    dialog.showModal();
    // It may open while the user is typing, and the next space must not press a button.
    if (document.activeElement.matches("button")) dialog.querySelector("h2").focus();
  });
}

/** Gives a text that is not empty, or null. */
export async function askForName(title, advice, value = "") {
  const input = html("input", { required: "", pattern: ".*\\S.*", value, "aria-label": "Name", spellcheck: "false" });
  return (await ask(title, [html("p", {}, advice), input], ["Cancel", "OK"])) === "OK" ? input.value.trim() : null;
}

export const empty = (symbol, title, text, ...more) =>
  html("div", { class: "empty" }, symbol, html("h2", {}, title), text && html("p", {}, text), more);

export const loading = (title = "Loading…", text = "") => empty(spinner(), title, text);

export function failure(error, retry, title = "This cannot be shown") {
  if (!error.errors) reportError(error);
  return empty(icon("alert"), title, "", errorList(error.errors ?? [error]), retry && button("Try again", retry));
}

export const notice = (kind, ...content) => html("div", { class: `notice ${kind}`, role: "status" }, content);

export function card(title, note, ...content) {
  const header = html(
    "header",
    {},
    html("h2", {}, title),
    note && html("p", {}, note),
    html("div", { class: "tools" }),
  );
  return html("section", { class: "card", "aria-label": title }, header, content);
}

export function table(headings, rows, kind = "") {
  const head = html(
    "tr",
    {},
    headings.map((heading) => html("th", { scope: "col" }, heading)),
  );
  const body = rows.map((cells) =>
    html(
      "tr",
      {},
      cells.map((cell) => html("td", {}, cell)),
    ),
  );
  return html("table", { class: `listing ${kind}` }, html("thead", {}, head), html("tbody", {}, body));
}

export function showMoment(date) {
  const today = date.toDateString() === new Date().toDateString();
  return date.toLocaleString("en-GB", { ...(today ? {} : { dateStyle: "medium" }), timeStyle: "short" });
}

/** Calls `task` for only the latest of the values that come while it is at work. */
export function latestOnly(task) {
  let [waiting, busy] = [null, false];
  return async (...values) => {
    waiting = values;
    if (busy) return;
    busy = true;
    try {
      while (waiting) {
        const next = waiting;
        waiting = null;
        await task(...next);
      }
    } finally {
      busy = false;
    }
  };
}
