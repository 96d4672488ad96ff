// The spec's own text.

import { html } from "../charts/dom.js";
import { CodeBox } from "./code-box.js";
import { errorList, fill, icon } from "./parts.js";
import { saveFile } from "./server.js";

const ID = "yaml";

export class YamlTab {
  #revision = null; // of the text that is being edited

  constructor(workspace) {
    const { problem, spec } = workspace;
    Object.assign(this, { workspace, problem, side: html("aside", { class: "card side" }) });
    const write = (text) => async (revision) => {
      const content = problem.outline.crlf ? text.replaceAll("\n", "\r\n") : text;
      this.#revision = await saveFile(spec, content, revision ?? this.#revision);
    };
    this.box = new CodeBox("yaml", "The spec as YAML", (text) => problem.later(ID, spec, write(text)));
    this.box.area.addEventListener("keydown", (event) => this.#keepIndent(event));
    const editor = html("section", { class: "card flush" }, html("header", {}, html("h2", {}, spec)), this.box.node);
    this.node = html("div", { class: "page beside" }, editor, this.side);
  }

  show({ line }) {
    this.update();
    if (line) this.#goToLine(Number(line));
  }

  update() {
    const { outline, spec, saving } = this.problem;
    if (saving) return;
    [this.box.value, this.#revision] = [outline.text, outline.revision];
    this.box.mark(outline.errors.filter(({ file }) => file === spec).map(({ line }) => line));
    const goTo = (error) =>
      error.file === spec && error.line ? this.#goToLine(error.line) : this.workspace.goTo(error);
    fill(
      this.side,
      html("header", {}, html("h2", {}, "Check")),
      !outline.errors.length && html("p", { class: "good row" }, icon("check"), "The spec is valid."),
      errorList(outline.findings, { goTo }),
      html(
        "ul",
        { class: "facts" },
        outline.structure.map((fact) => html("li", {}, fact)),
      ),
    );
  }

  #goToLine(number) {
    const offset = this.box.value.split("\n", number).join("\n").length;
    this.box.area.focus({ preventScroll: true });
    this.box.area.setSelectionRange(offset, offset);
    this.box.copy.children[number - 1]?.scrollIntoView({ block: "center" });
  }

  #keepIndent(event) {
    if (event.key !== "Enter" || event.isComposing) return;
    const line = this.box.value.slice(0, this.box.area.selectionStart).split("\n").at(-1);
    event.preventDefault();
    this.box.type(`\n${line.match(/^ */)[0]}${line.endsWith(":") ? "  " : ""}`);
  }
}
