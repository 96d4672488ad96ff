// Files that are dropped on the page or chosen, and the dialog that shows how they were read.

import { html } from "../charts/dom.js";
import { counted } from "../charts/text.js";
import { ask, errorList, fill, icon, loading, select, table } from "./parts.js";
import { Refusal, request } from "./server.js";

export function listenForFiles(take) {
  const veil = html("div", { class: "veil", hidden: "" }, html("p", {}, icon("upload"), "Drop the files to read them"));
  const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
  document.body.append(veil);
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    veil.hidden = false;
  });
  addEventListener("dragleave", (event) => event.relatedTarget || (veil.hidden = true));
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    veil.hidden = true;
    if (!document.querySelector("dialog")) take([...event.dataTransfer.files]);
  });
}

export function chooseFiles(endings) {
  return new Promise((resolve) => {
    const input = html("input", { type: "file", multiple: "", accept: endings.join() });
    input.addEventListener("change", () => resolve([...input.files]));
    input.addEventListener("cancel", () => resolve([]));
    input.click();
  });
}

export const endsIn = (file, endings) => endings.some((ending) => file.name.toLowerCase().endsWith(ending));

/** Says so before anything is sent. */
export function refuseUnfit(files, endings, megabytes) {
  const errors = files.flatMap((file) => {
    const fault = (message, hint) => [{ message, hint, file: file.name }];
    if (!endsIn(file, endings)) return fault("this kind of file cannot be read here", "Save it as CSV or .xlsx.");
    if (file.size <= megabytes * 1e6) return [];
    return fault(`this is larger than ${megabytes} MB, which is the limit for an upload`, "Copy it into the folder.");
  });
  if (errors.length) throw new Refusal(0, errors);
}

/** The tables in the files: one for a CSV file, and one for each sheet of a workbook. Nothing is saved. */
export async function readTables(files) {
  const wait = html("dialog", { "aria-label": "Reading" }, loading(`Reading ${counted(files.length, "file")}…`));
  document.body.append(wait);
  wait.showModal();
  try {
    const tables = [];
    for (const file of files) {
      const path = `/page/preview?name=${encodeURIComponent(file.name)}`;
      tables.push(...(await (await request(path, { method: "POST", body: file })).json()));
    }
    return tables;
  } finally {
    wait.remove();
  }
}

/**
 * Shows how each table was read, and lets the user say what it is. `roles(table)` gives pairs of a value and its text,
 * and `table.use` has the one that is chosen. `objection()` says what is wrong with the choices, if anything.
 */
export async function confirmTables(tables, { roles, objection, action, above }) {
  const verdict = html("p", { class: "bad", role: "alert" });
  const choosers = [];
  const check = () => {
    fill(verdict, objection());
    choosers[0]?.setCustomValidity(objection() ?? "");
  };
  const section = (found) => {
    const title = found.sheet ? `${found.file} · ${found.sheet}` : found.file;
    const choose = (role) => ((found.use = role), check());
    choosers.push(select(`Use of ${title}`, roles(found), found.use, choose));
    const facts = html("small", {}, [found.shape, ...found.notes].filter(Boolean).join(" · "));
    const heading = (name, column) => [name, html("small", {}, found.types[column]?.type)];
    const [headings = [], ...rows] = found.rows;
    return html(
      "section",
      { class: "reading" },
      html("header", {}, icon("table"), html("h3", {}, title), facts, choosers.at(-1)),
      headings.length > 0 && html("div", { class: "scroll" }, table(headings.map(heading), rows)),
      errorList([...found.errors, ...found.warnings.map((warning) => ({ ...warning, warning: true }))]),
    );
  };
  const body = [above, tables.map(section), verdict];
  check();
  return (await ask("How your files were read", body, ["Cancel", action], "wide")) === action;
}
