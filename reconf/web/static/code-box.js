// A text area with colours. The text is typed in an invisible area that lies exactly over a coloured copy.

import { html } from "../charts/dom.js";
import { fill } from "./parts.js";

const MOST_COLOURED = 200_000; // characters
const FORMULA =
  /(?<text>"[^"]*"|'[^']*')|(?<word>\b(?:for|in|if(?!\()|and|or|not|true|false|inf)\b)|(?<call>[\p{L}_][\p{L}\d_]*(?=\())|[\p{L}_][\p{L}\d_]*|(?<number>\d[\d.]*(?:min|[shd]\b)?)/gu;
const YAML =
  /(?<comment>(?:^|\s)#.*)|(?<call>^\s*(?:- )?[^\s:#"'{[][^:#]*(?=:(?:\s|$)))|(?<text>"[^"]*"|(?<!\w)'[^']*')/g;

/** Pieces of a line, each with the classes of its token, and `wrong` between the offsets of a span. */
function coloured(line, pattern, spans = []) {
  const kinds = Array(line.length).fill("");
  for (const match of line.matchAll(pattern)) {
    const kind = Object.keys(match.groups).find((name) => match.groups[name]);
    if (kind) kinds.fill(`token-${kind}`, match.index, match.index + match[0].length);
  }
  for (const [start, end] of spans) {
    const from = Math.max(0, Math.min(start, line.length - 1));
    for (let at = from; at < Math.min(Math.max(end, from + 1), line.length); at++) kinds[at] += " wrong";
  }
  const pieces = [];
  for (let [start, end] = [0, 1]; start < line.length; end++) {
    if (kinds[end] === kinds[start]) continue;
    const text = line.slice(start, end);
    pieces.push(kinds[start] ? html("span", { class: kinds[start] }, text) : text);
    start = end;
  }
  return pieces;
}

export class CodeBox {
  #wrong = [];

  /** `kind` is `formula`, `plain` or `yaml`. */
  constructor(kind, name, oninput) {
    this.kind = kind;
    this.copy = html("div", { class: "copy", "aria-hidden": "true" });
    this.area = html("textarea", { rows: 1, spellcheck: "false", autocapitalize: "off", "aria-label": name });
    this.area.addEventListener("input", () => {
      this.mark([]);
      oninput(this.area.value);
    });
    this.node = html("div", { class: `code code-${kind}` }, this.copy, this.area);
  }

  get value() {
    return this.area.value;
  }

  set value(text) {
    if (text !== this.area.value) this.area.value = text;
    this.#paint();
  }

  /** Marks spans of a formula, or the numbers of lines of YAML. */
  mark(wrong) {
    this.#wrong = wrong;
    this.#paint();
  }

  /** Types over a stretch. This command, unlike setting the value, can be undone. */
  type(text, start = this.area.selectionStart, end = this.area.selectionEnd) {
    this.area.focus();
    this.area.setSelectionRange(start, end);
    document.execCommand("insertText", false, text);
  }

  #paint() {
    const { value, kind } = this;
    if (kind === "plain" || value.length > MOST_COLOURED) return fill(this.copy, html("div", {}, value, "\n"));
    if (kind === "formula") return fill(this.copy, html("div", {}, coloured(value, FORMULA, this.#wrong), "\n"));
    const line = (text, index) =>
      html("div", { class: this.#wrong.includes(index + 1) ? "at-fault" : null }, coloured(text, YAML), "\n");
    fill(this.copy, value.split("\n").map(line));
  }
}
