// A table that is edited like a spreadsheet. The first of its rows holds the headings.

import { clamp, greatest, html } from "../charts/dom.js";
import { showNumber, textWidth } from "../charts/text.js";
import { askForName, button, fill } from "./parts.js";

const CELLS_A_PAGE = 2000;
const MOST_UNDONE = 100;

/** Cells as a spreadsheet copies them: between tabs, and in quotes where they have line ends. */
function pastedRows(text) {
  const rows = [[]];
  for (const [, cell, end] of text.replace(/\r?\n$/, "").matchAll(/("(?:[^"]|"")*"|[^\t\r\n]*)(\t|\r?\n|$)/g)) {
    rows.at(-1).push(/^".*"$/s.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell);
    if (!end) break;
    if (end !== "\t") rows.push([]);
  }
  return rows;
}

export class Grid {
  #history = [];
  #typingIn = null;
  #first = 1; // the first row of the page
  #marks = { types: [], wrong: [], numbers: new Map() };

  /** `changed(rows)` is called after each edit. Without it the grid is only for reading. */
  constructor(rows, changed) {
    const width = greatest(
      rows.map((row) => row.length),
      1,
    );
    this.rows = (rows.length ? rows : [[]]).map((row) =>
      Array.from({ length: width }, (_, column) => row[column] ?? ""),
    );
    this.changed = changed;
    this.sheet = html("div", {
      class: "sheet",
      oninput: ({ target }) => this.#type(target),
      onkeydown: (event) => this.#press(event),
      onpaste: (event) => this.#paste(event),
    });
    this.pager = html("div", { class: "tools" });
    this.undo = button("Undo", () => this.#undo(), { symbol: "undo", disabled: true });
    const adding = changed && [
      button("Add row", () => this.#addRow(), { symbol: "plus" }),
      button("Add column", () => this.#addColumn(), { symbol: "plus" }),
      this.undo,
    ];
    this.node = html("div", { class: "grid-frame" }, this.sheet, html("footer", {}, adding, this.pager));
    this.#draw();
  }

  /**
   * `types` has the field and type of each column, and `wrong` the `row`, `column` and `message` of each mistake.
   * `numbers` gives rows the numbers that they have in their file, which are those that messages name.
   */
  mark(marks) {
    this.#marks = marks;
    this.sheet.querySelectorAll("th small").forEach((label, column) => {
      const { field, type } = marks.types[column] ?? {};
      [label.textContent, label.title] = [type ?? "", field ? `In formulas: ${field}` : ""];
    });
    for (const label of this.sheet.querySelectorAll("[data-row]")) {
      const row = Number(label.dataset.row);
      label.textContent = marks.numbers.size ? (marks.numbers.get(row) ?? "") : row;
    }
    for (const input of this.sheet.querySelectorAll("input")) {
      const [row, column] = this.#cellOf(input);
      const wrong = marks.wrong.find((cell) => cell.row === row && [column, -1].includes(cell.column));
      [input.ariaInvalid, input.title] = wrong ? ["true", wrong.message] : [null, ""];
    }
  }

  focus(row, column) {
    if (row >= this.#first + this.#pageSize || (row > 0 && row < this.#first)) {
      this.#turnTo(1 + Math.floor((row - 1) / this.#pageSize) * this.#pageSize);
    }
    const input = this.sheet.querySelector(`[data-cell="${row} ${Math.max(0, column)}"]`);
    input?.focus();
    input?.select();
  }

  get #pageSize() {
    return clamp(Math.floor(CELLS_A_PAGE / this.rows[0].length), 10, 200);
  }

  #cellOf = (input) => input.dataset.cell.split(" ").map(Number);

  #draw() {
    const { rows, changed } = this;
    this.#first = Math.min(this.#first, Math.max(1, rows.length - 1));
    const page = rows.slice(this.#first, this.#first + this.#pageSize);
    const widest = (column) => greatest([rows[0], ...page].map((row) => textWidth(row[column].slice(0, 60), 13)));
    const width = (column) => ({ width: `${clamp(widest(column) + 34, 84, 360)}px` });
    const input = (value, row, column) => {
      const name = row ? `${rows[0][column]}, row ${row}` : `Heading of column ${column + 1}`;
      const attributes = {
        value,
        "aria-label": name,
        "data-cell": `${row} ${column}`,
        size: 1,
        style: row ? null : width(column),
      };
      return html("input", { ...attributes, readonly: changed ? null : "", spellcheck: "false", autocomplete: "off" });
    };
    const remover = (title, edit) => {
      const node = changed && button("", () => this.#edit(edit), { kind: "quiet", symbol: "close", title });
      if (node) node.tabIndex = -1;
      return node;
    };
    const heading = (name, column) => {
      const remove =
        rows[0].length > 1 && remover(`Delete the column ${name}`, (all) => all.map((row) => row.toSpliced(column, 1)));
      return html("th", { scope: "col" }, input(name, 0, column), html("small"), remove);
    };
    const line = (cells, index) => {
      const row = this.#first + index;
      const remove = remover("Delete this row", () => this.rows.toSpliced(row, 1));
      const number = html("th", { scope: "row" }, html("span", { "data-row": row }), remove);
      return html(
        "tr",
        {},
        number,
        cells.map((cell, column) => html("td", {}, input(cell, row, column))),
      );
    };
    const head = html("thead", {}, html("tr", {}, html("td"), rows[0].map(heading)));
    fill(this.sheet, html("table", {}, head, html("tbody", {}, page.map(line))));
    this.#drawPager(page.length);
    this.mark(this.#marks);
  }

  #drawPager(shown) {
    const [first, total] = [this.#first, this.rows.length - 1];
    const turn = (label, to, disabled) => button(label, () => this.#turnTo(Math.max(1, to)), { disabled });
    fill(
      this.pager,
      shown < total && [
        html("small", {}, `Rows ${showNumber(first)} to ${showNumber(first + shown - 1)} of ${showNumber(total)}`),
        turn("Previous", first - this.#pageSize, first === 1),
        turn("Next", first + shown, first + shown > total),
      ],
    );
  }

  #turnTo(first) {
    this.#first = first;
    this.#draw();
    this.sheet.scrollTop = 0;
  }

  /** Rows are never changed in place, so that earlier states cost little to keep. */
  #set(rows, remember = true) {
    if (remember) this.#history = [...this.#history.slice(-MOST_UNDONE), this.rows];
    this.rows = rows;
    this.undo.disabled = !this.#history.length;
    this.changed(rows);
  }

  #edit(edit, remember) {
    this.#typingIn = null;
    this.#set(edit(this.rows), remember);
    this.#draw();
  }

  #undo() {
    if (this.#history.length) this.#edit(() => this.#history.pop(), false);
  }

  #type(input) {
    const [row, column] = this.#cellOf(input);
    this.#set(this.rows.with(row, this.rows[row].with(column, input.value)), this.#typingIn !== input);
    this.#typingIn = input;
  }

  #addRow() {
    this.#edit((rows) => [...rows, rows[0].map(() => "")]);
    this.focus(this.rows.length - 1, 0);
  }

  async #addColumn() {
    const name = await askForName("Name the column", "Formulas read the column Due Date as due_date.");
    if (!name) return;
    this.#edit((rows) => rows.map((row, index) => [...row, index ? "" : name]));
    this.focus(Math.min(this.#first, this.rows.length - 1), this.rows[0].length - 1);
  }

  #press(event) {
    const { key, target } = event;
    if (!target.dataset.cell || event.isComposing) return;
    const [row, column] = this.#cellOf(target);
    const [atStart, atEnd] = [target.selectionStart === 0, target.selectionEnd === target.value.length];
    const steps = { ArrowUp: [-1, 0], ArrowDown: [1, 0], Enter: [event.shiftKey ? -1 : 1, 0] };
    const step = { ...steps, ArrowLeft: atStart && [0, -1], ArrowRight: atEnd && [0, 1] }[key];
    if (key === "z" && (event.ctrlKey || event.metaKey) && this.changed) {
      this.#undo();
      this.focus(row, column);
    } else if (step && (!event.shiftKey || key === "Enter")) {
      this.focus(clamp(row + step[0], 0, this.rows.length - 1), column + step[1]);
    } else return;
    event.preventDefault();
  }

  #paste(event) {
    const block = pastedRows(event.clipboardData.getData("text"));
    if (!this.changed || !event.target.dataset.cell || block.flat().length < 2) return;
    event.preventDefault();
    const [top, left] = this.#cellOf(event.target);
    const width = greatest(
      block.map((cells) => left + cells.length),
      this.rows[0].length,
    );
    const line = (_, row) =>
      Array.from({ length: width }, (_, column) => block[row - top]?.[column - left] ?? this.rows[row]?.[column] ?? "");
    this.#edit((rows) => Array.from({ length: Math.max(rows.length, top + block.length) }, line));
    this.focus(top, left);
  }
}
