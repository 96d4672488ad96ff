// Offers the names that can come next in a formula.

import { html } from "../charts/dom.js";
import { fill } from "./parts.js";

const MOST_OFFERED = 9;
const NAME = "[\\p{L}_][\\p{L}\\d_]*";
const TYPING = new RegExp(`(?:(${NAME}(?:\\([^()]*\\))?(?:\\.${NAME})*)\\.)?(${NAME})?$`, "u");
const LOOP = new RegExp(`\\bfor\\s+(${NAME})\\s+in\\s+(${NAME}(?:\\([^()]*\\))?(?:\\.${NAME})*)`, "gu");

/** A word has a `name` and a `detail`, and may have the `shape` in `vocabulary.shapes` that lists its fields. */
function follow(path, words, shapes) {
  const [first, ...fields] = path.replace(/\([^()]*\)/, "").split(".");
  const step = (word, field) => shapes[word?.shape]?.find(({ name }) => name === field);
  return fields.reduce(
    step,
    words.find(({ name }) => name === first),
  );
}

/** The words that fit before the caret, and how many letters of them are typed. */
export function completions(formula, caret, variables, { names, functions, shapes }) {
  const before = formula.slice(0, caret);
  const [whole, owner, typed = ""] = before.match(TYPING);
  const inText = /["']/.test(before.replace(/"[^"]*"|'[^']*'/g, ""));
  if (inText || /(?:[\d.]|\bfor\s+)$/.test(before.slice(0, before.length - whole.length))) return { words: [], typed };
  let words = [...variables, ...names, ...functions];
  for (const [, name, list] of formula.matchAll(LOOP)) {
    words = [{ name, detail: `each of ${list}`, shape: follow(list, words, shapes)?.shape }, ...words];
  }
  if (owner) words = shapes[follow(owner, words, shapes)?.shape] ?? [];
  const place = ({ name }) => name.toLowerCase().indexOf(typed.toLowerCase());
  const within = typed.length > 2 ? words.filter((word) => place(word) > 0) : [];
  return { words: [...words.filter((word) => place(word) === 0), ...within], typed, owner };
}

export class Completion {
  #words = [];
  #chosen = 0;
  #typed = "";

  /** `context()` gives the variables of the box's formula, and the spec's vocabulary. */
  constructor(box, context) {
    Object.assign(this, { box, context });
    this.node = html("ul", { class: "completion", role: "listbox", "aria-label": "Suggestions", hidden: "" });
    box.node.append(this.node);
    box.area.addEventListener("input", (event) =>
      event.inputType?.startsWith("insert") ? this.#offer() : this.#close(),
    );
    box.area.addEventListener("keydown", (event) => this.#press(event) && event.preventDefault());
    for (const type of ["blur", "pointerdown"]) box.area.addEventListener(type, () => this.#close());
  }

  #offer(asked = false) {
    const { words, typed, owner } = completions(this.box.value, this.box.area.selectionStart, ...this.context());
    const finished = words.some(({ name }) => name === typed) || /^(?:in|or|for|and|not)$/.test(typed);
    this.#words = asked || ((typed || owner) && !finished) ? words : [];
    [this.#chosen, this.#typed] = [0, typed];
    this.#draw();
  }

  #close() {
    this.#words = [];
    this.#draw();
  }

  #draw() {
    const first = Math.max(0, this.#chosen - MOST_OFFERED + 1);
    const option = (word, index) => {
      const onpointerdown = (event) => (event.preventDefault(), this.#accept(word));
      const attributes = { role: "option", "aria-selected": String(first + index === this.#chosen), onpointerdown };
      return html("li", attributes, html("code", {}, word.usage ?? word.name), html("small", {}, word.detail));
    };
    fill(this.node, this.#words.slice(first, first + MOST_OFFERED).map(option));
    this.node.hidden = !this.#words.length;
  }

  #accept({ name, usage }) {
    const caret = this.box.area.selectionStart;
    const rest = this.box.value.slice(caret).match(/^[\p{L}\d_]*/u)[0];
    const opens = usage?.includes("(") && this.box.value[caret + rest.length] !== "(";
    this.box.type(opens ? `${name}(` : name, caret - this.#typed.length, caret + rest.length);
    this.#close();
  }

  /** Whether the key was used up. */
  #press({ key, ctrlKey }) {
    const count = this.#words.length;
    if (key === " " && ctrlKey) this.#offer(true);
    else if (!count)
      return key === "Enter"; // a formula is one line
    else if (key === "Enter" || key === "Tab") this.#accept(this.#words[this.#chosen]);
    else if (key === "ArrowDown" || key === "ArrowUp") {
      this.#chosen = (this.#chosen + count + (key === "ArrowUp" ? -1 : 1)) % count;
      this.#draw();
    } else {
      if (key.length > 1 && key !== "Shift") this.#close();
      return key === "Escape";
    }
    return true;
  }
}
