// The entries of the spec's data, one at a time in a grid.

import { html } from "../charts/dom.js";
import { addressOf } from "./address.js";
import { chooseFiles, confirmTables, readTables, refuseUnfit } from "./dropping.js";
import { Grid } from "./grid.js";
import { button, empty, errorList, failure, fill, icon, latestOnly, loading, notice } from "./parts.js";
import { baseName, besideSpec, post, revisionOf, saveFile } from "./server.js";

const filled = (rows) => rows.filter((row) => row.some((cell) => cell.trim()));
// A row's empty cells at its end may or may not be in a file.
const cellsOf = (rows) =>
  JSON.stringify(
    filled(rows).map((row) =>
      row
        .map((cell) => cell.trim())
        .join("\t")
        .trimEnd(),
    ),
  );

export class DataTab {
  #wanted = null;
  #read = null; // the outline and the entry for which the table was last fetched
  #shown = null; // the entry, its table and its grid

  constructor(workspace) {
    Object.assign(this, { workspace, problem: workspace.problem, uploads: workspace.folder.uploads });
    [this.list, this.header, this.errors] = [html("nav", { "aria-label": "Tables" }), html("header"), html("div")];
    this.content = html("div", { class: "grid-host" });
    const add = button("Add files", async () => this.take(await chooseFiles(this.uploads.tables)), {
      symbol: "upload",
    });
    const side = html(
      "aside",
      { class: "entries" },
      this.list,
      add,
      html("small", {}, "Or drop them anywhere. A file can also replace a table."),
    );
    const main = html("section", { class: "card flush" }, this.header, this.errors, this.content);
    this.node = html("div", { class: "page data" }, side, main);
  }

  show({ entry }) {
    this.#wanted = entry ?? this.#wanted;
    this.update();
  }

  update() {
    const { outline, spec, saving } = this.problem;
    const entry = outline.entries.find(({ name }) => name === this.#wanted) ?? outline.entries[0];
    if (
      (saving && this.#shown?.name === entry?.name) ||
      (this.#read?.outline === outline && this.#read.entry === entry)
    )
      return;
    this.#read = { outline, entry };
    const link = ({ name, shape }) => {
      const wrong =
        outline.errors.some((error) => error.entry === name) && html("span", { class: "bad" }, icon("alert"));
      const attributes = {
        href: addressOf({ spec, tab: "data", entry: name }),
        "aria-current": name === entry.name ? "true" : null,
      };
      return html("a", attributes, html("b", {}, name, wrong), html("small", {}, shape));
    };
    fill(this.list, outline.entries.map(link));
    fill(
      this.header,
      entry && [
        html("h2", {}, entry.name),
        html("p", {}, [entry.origin, entry.shape, ...entry.notes].filter(Boolean).join(" · ")),
      ],
    );
    if (entry) return this.#load(entry.name);
    this.#shown = null;
    const errors = errorList(outline.errors, { goTo: this.workspace.goTo });
    fill(
      this.content,
      empty(
        icon("table"),
        "There are no tables to show",
        outline.errors.length ? "" : "Drop CSV files or a workbook here.",
        errors,
      ),
    );
  }

  /** Adds the tables in some files to the spec, or puts them in place of those that it has. */
  async take(files) {
    if (!files.length) return;
    refuseUnfit(files, this.uploads.tables, this.uploads.megabytes);
    const { spec, outline } = this.problem;
    const [found, names] = [await readTables(files), outline.entries.map(({ name }) => name)];
    const revisions = new Map();
    for (const { name } of files) revisions.set(name, await revisionOf(besideSpec(spec, name)));
    for (const table of found) {
      const origin = table.sheet ? `${table.file}, sheet ${table.sheet}` : table.file;
      const lacking = outline.wanted.filter((name) => !names.includes(name));
      table.fresh = [...new Set([names.includes(table.entry) ? `${table.entry}_2` : table.entry, ...lacking])];
      table.same = outline.entries.find((entry) => entry.origin === origin)?.name;
      table.use = !table.readable ? "" : (table.same ?? (lacking.includes(table.role) ? table.role : table.fresh[0]));
    }
    const roles = ({ fresh }) => [
      ...fresh.map((name) => [name, `Add as ${name}`]),
      ...names.map((name) => [name, `Replace ${name}`]),
      ["", "Leave out"],
    ];
    const used = () => found.filter(({ use }) => use);
    const objection = () =>
      new Set(used().map(({ use }) => use)).size < used().length ? "Two tables have the same use." : undefined;
    const replaced = files.filter(({ name }) => revisions.get(name)).map(({ name }) => name);
    const above =
      replaced.length > 0 &&
      notice(
        "doubtful",
        `The folder already has ${replaced.join(", ")}. A file that you use replaces the one of its name.`,
      );
    if (!(await confirmTables(found, { roles, objection, action: "Use these tables", above }))) return;
    for (const file of files.filter(({ name }) => used().some((table) => table.file === name))) {
      await saveFile(besideSpec(spec, file.name), file, revisions.get(file.name));
    }
    const source = ({ use, file, sheet }) => ({ key: ["data", use], value: sheet ? `${file}#${sheet}` : file });
    const changes = used()
      .filter(({ use, same }) => use !== same)
      .map(source);
    await (changes.length ? this.problem.edit(changes) : this.problem.settle());
    this.workspace.go("data", { entry: used()[0]?.use });
  }

  #load = latestOnly(async (name) => {
    const { problem } = this;
    if (this.#shown?.name !== name) {
      this.#shown = null;
      fill(this.errors);
      fill(this.content, loading());
    }
    const edits = this.#shown?.edits;
    let table;
    try {
      table = await post("/page/table", { spec: problem.spec, entry: name });
    } catch (error) {
      this.#shown = null;
      fill(this.errors);
      return fill(this.content, failure(error, null, "This table cannot be read"));
    }
    if (problem.isUnsaved(`table ${name}`) || this.#shown?.edits !== edits) return;
    if (this.#shows(table)) this.#shown.table = table;
    else this.#open(name, table);
    this.#mark();
  });

  /** What the grid saved itself may come back tidied, which is no reason to take it from under the user's hands. */
  #shows(table) {
    if (this.#shown?.table.file !== table.file) return false;
    const { edits, saved, grid } = this.#shown;
    return (
      (edits > 0 && saved === edits && this.#shown.table.revision === table.revision) ||
      cellsOf(grid.rows) === cellsOf(table.rows)
    );
  }

  #open(name, table) {
    const { problem } = this;
    const changed = (rows) => {
      const edits = ++shown.edits;
      problem.later(`table ${name}`, table.file, async (revision) => {
        const body = {
          spec: problem.spec,
          entry: name,
          rows: filled(rows),
          revision: revision ?? shown.table.revision,
        };
        shown.table.revision = (await post("/page/table/save", body)).revision;
        shown.saved = edits;
      });
    };
    const shown = (this.#shown = { name, table, edits: 0, grid: new Grid(table.rows, table.locked ? null : changed) });
    const copy = async () => {
      const { file } = await post("/page/table/copy", { spec: problem.spec, entry: name });
      await problem.edit([{ key: ["data", name], value: { ...table.copy, file: baseName(file) } }]);
    };
    const way = table.copy
      ? button("Edit a CSV copy", copy)
      : table.line && button("Open the YAML", () => this.workspace.go("yaml", { line: table.line }));
    fill(
      this.content,
      table.locked && notice("banner", html("p", {}, table.locked), html("div", { class: "tools" }, way)),
      shown.grid.node,
    );
  }

  #mark() {
    const { name, table, grid } = this.#shown;
    const rows = [...grid.rows.keys()].filter((row) => filled([grid.rows[row]]).length);
    const cellOf = ({ line, row, column, message, warning }) => ({
      row: warning ? undefined : rows[table.lines.indexOf(row ?? line)],
      column: grid.rows[0].findIndex(
        (heading, at) => column && [heading.trim(), table.types[at]?.field].includes(column),
      ),
      message,
    });
    const findings = this.problem.outline.findings.filter(({ entry }) => entry === name);
    const numbers = new Map(table.lines.map((line, index) => [rows[index], line]));
    grid.mark({ types: table.types, numbers, wrong: findings.filter(({ file }) => file === table.file).map(cellOf) });
    const goTo = (error) => {
      const { row, column } = cellOf({ ...error, warning: false });
      if (error.file === table.file && row !== undefined) grid.focus(row, column);
      else this.workspace.goTo({ ...error, entry: null });
    };
    fill(this.errors, errorList(findings, { goTo }));
  }
}
