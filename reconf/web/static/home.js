// The first screen: the folder's problems, and the ways to start one.

import { html } from "../charts/dom.js";
import { addressOf, go } from "./address.js";
import { chooseFiles, confirmTables, endsIn, readTables, refuseUnfit } from "./dropping.js";
import { attempt, button, capitalized, failure, fill, icon, loading, showMoment } from "./parts.js";
import { get, post, saveFile } from "./server.js";

const ROLES = [
  ["tasks", "Tasks: the work to plan"],
  ["resources", "Resources: who or what does it"],
  ["other", "Other data, for formulas"],
  ["none", "Leave out"],
];

export const brand = () =>
  html("a", { class: "brand", href: "#" }, html("img", { src: "/static/icon.svg", alt: "" }), "reconf");

export class Home {
  constructor(folder) {
    this.folder = folder;
    this.starters = html("div", {}, loading());
    const { problems, uploads } = folder;
    const choose = async () => this.take(await chooseFiles([...uploads.tables, ...uploads.specs]));
    const drop = html(
      "section",
      { class: "dropzone" },
      icon("upload"),
      html("h2", {}, "Drop your CSV files or a workbook here"),
      html(
        "p",
        {},
        `One table of the work to plan, and one of who or what can do it. Up to ${uploads.megabytes} MB a file.`,
      ),
      button("Choose files", choose, { kind: "primary" }),
    );
    const own = problems.length > 0 && [
      html("h2", {}, "In this folder"),
      html("div", { class: "tiles" }, problems.map(problemTile)),
    ];
    this.node = html(
      "div",
      { class: "screen" },
      html("header", { class: "top" }, brand(), html("span", { class: "crumb" }, folder.name)),
      html(
        "main",
        {},
        html("div", { class: "home" }, html("h1", {}, "What would you like to plan?"), drop, own, this.starters),
      ),
    );
  }

  async show() {
    document.title = "reconf";
    // Not awaited, so that a problem can be opened while the list is still on its way.
    get("/page/starters").then(
      ({ example, template }) =>
        fill(
          this.starters,
          shelf(
            "example",
            "Start from an example",
            "Whole problems on realistic data, to try out and change.",
            example,
          ),
          shelf("template", "Start from a template", "A known kind of problem, ready for your own rows.", template),
        ),
      (error) =>
        fill(
          this.starters,
          failure(error, () => this.show()),
        ),
    );
  }

  close() {}

  async take(files) {
    const { specs, tables, megabytes } = this.folder.uploads;
    if (!files.length) return;
    refuseUnfit(files, [...specs, ...tables], megabytes);
    const given = files.filter((file) => endsIn(file, specs));
    const spec = given.find((file) => file.name.startsWith("spec.")) ?? given[0];
    if (spec) return go({ spec: `${await upload(stemOf(spec), files)}/${spec.name}`, tab: "data" });
    const found = await readTables(files);
    guessRoles(found);
    const name = html("input", { required: "", value: capitalized(stemOf(files[0]).replace(/[-_]+/g, " ")) });
    const above = html("label", { class: "row" }, "Name of the problem", name);
    const objection = () => objectionTo(found);
    if (!(await confirmTables(found, { roles: () => ROLES, objection, action: "Continue", above }))) return;
    const used = found.filter(({ use }) => use !== "none");
    const folder = await upload(
      name.value,
      files.filter((file) => used.some((table) => table.file === file.name)),
    );
    const sources = used.map(({ use, entry, file, sheet }) => ({ entry: use === "other" ? entry : use, file, sheet }));
    const { file } = await post("/page/draft", { spec: `${folder}/spec.yaml`, title: name.value, tables: sources });
    go({ spec: file, tab: "rules" });
  }
}

const stemOf = (file) => file.name.replace(/\.[^.]*$/, "");

async function upload(title, files) {
  const { folder } = await post("/page/folders", { title });
  for (const file of files) await saveFile(`${folder}/${file.name}`, file);
  return folder;
}

/** By name where that tells. Or else, of the tables with ids, the longest has the tasks and the shortest the resources. */
function guessRoles(tables) {
  for (const table of tables) table.use = !table.readable ? "none" : "other";
  const free = () => tables.filter((table) => table.use === "other" && !table.matrix).sort((a, b) => b.size - a.size);
  const listed = () => free().filter(({ types, role }) => !role && types.some((column) => column?.field === "id"));
  const tasks = free().find(({ role }) => role === "tasks") ?? listed()[0] ?? free()[0];
  if (tasks) tasks.use = "tasks";
  const resources = free().find(({ role }) => role === "resources") ?? listed().at(-1);
  if (resources) resources.use = "resources";
}

function objectionTo(tables) {
  const count = (role) => tables.filter(({ use }) => use === role).length;
  if (count("tasks") !== 1) return "Choose one table as the tasks.";
  if (count("resources") > 1) return "Only one table can be the resources.";
}

function problemTile({ spec, name, changed }) {
  const facts = `${spec} · ${showMoment(new Date(changed * 1000))}`;
  return html("a", { class: "tile", href: addressOf({ spec }) }, html("b", {}, name), html("small", {}, facts));
}

function shelf(kind, title, note, starters) {
  const tile = ({ name, title, about }) => {
    const start = async () => go({ spec: (await post("/page/start", { kind, name })).spec, tab: "data" });
    const onclick = (event) => event.detail > 1 || attempt(start);
    // A template's name is a term of the trade, which tells a planner less than its description does.
    const text =
      kind === "template" ? [about, html("code", {}, name)] : [html("b", {}, title), html("span", {}, about)];
    return html("button", { type: "button", class: "tile", onclick }, text);
  };
  return [html("h2", {}, title, html("small", {}, note)), html("div", { class: "tiles" }, starters.map(tile))];
}
