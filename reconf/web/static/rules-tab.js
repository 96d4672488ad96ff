// The spec's rules as a form. Beside it stand the values of the formula that is being edited.

import { html } from "../charts/dom.js";
import { showNumber } from "../charts/text.js";
import { CodeBox } from "./code-box.js";
import { Completion } from "./completion.js";
import { askForName, button, card, empty, errorList, fill, icon, latestOnly, menu, select, table } from "./parts.js";
import { post } from "./server.js";

class Field {
  constructor(tab, field) {
    const { problem } = tab;
    Object.assign(this, { problem, field, errors: html("div"), origin: html("small", { class: "tag" }) });
    const save = (typed) => {
      const text = this.#tidied(typed);
      const value = text ? (field.listed ? text.split("; ") : text) : null;
      problem.editLater(field.id, [{ key: field.key, value }]);
    };
    if (field.choices) {
      const choices = [["", `default (${field.default})`], ...field.choices.map((choice) => [choice, choice])];
      this.input = select(field.label, choices, "", save);
    } else {
      this.box = new CodeBox(field.formula ? "formula" : "plain", field.label, save);
      this.input = this.box.area;
      if (field.formula) new Completion(this.box, () => [this.field.variables, problem.outline.vocabulary]);
    }
    const remove = () => problem.edit([{ key: field.key, remove: true }]);
    const variable = ({ name, detail }) =>
      html(
        "button",
        { type: "button", class: "variable", title: detail, tabindex: -1, onclick: () => this.box.type(name) },
        name,
      );
    const header = html(
      "header",
      {},
      html("h3", {}, field.label),
      this.origin,
      html("span", { class: "tools" }, field.variables.map(variable)),
      field.removable && button("", remove, { kind: "quiet", symbol: "close", title: `Remove ${field.label}` }),
    );
    const parts = [header, field.meaning && html("p", {}, field.meaning), this.box?.node ?? this.input, this.errors];
    this.node = html("div", { class: "field", onfocusin: () => tab.attend(field.id) }, parts);
  }

  #tidied(text) {
    const parts = text.split(this.field.listed ? /[;\n]/ : "\n").map((part) => part.trim());
    return parts.filter(Boolean).join(this.field.listed ? "; " : " ");
  }

  update(field) {
    this.field = field;
    if (this.problem.isUnsaved(field.id)) return;
    const target = this.box ?? this.input;
    // What is being typed keeps its spaces, which the spec does not.
    if (this.#tidied(target.value) !== field.text) target.value = field.text;
    if (this.box) this.input.placeholder = field.default ?? "";
    const findings = this.problem.outline.findings.filter((finding) => finding.field === field.id);
    const lead = target.value.length - target.value.trimStart().length;
    const spans = findings
      .filter(({ span, text, warning }) => span && !warning && text === field.text)
      .map(({ span }) => span);
    this.box?.mark(spans.map((span) => span.map((offset) => offset + lead)));
    this.input.ariaInvalid = String(findings.some((finding) => !finding.warning));
    this.origin.textContent = field.inherited ? `from ${field.inherited}` : "";
    fill(this.errors, errorList(findings, { bare: true }));
  }
}

export class RulesTab {
  #fields = new Map();
  #layout = null;
  #attended = null;
  #sampled = null;

  constructor(workspace) {
    Object.assign(this, { workspace, problem: workspace.problem });
    [this.others, this.form, this.side] = [
      html("div"),
      html("div", { class: "stack" }),
      html("aside", { class: "card side" }),
    ];
    this.node = html(
      "div",
      { class: "page beside rules" },
      html("div", { class: "stack" }, this.others, this.form),
      this.side,
    );
  }

  show({ field }) {
    this.update();
    this.#focus(field);
  }

  update() {
    const { outline } = this.problem;
    const layout = JSON.stringify(outline.groups.map(({ fields }) => fields.map(({ id }) => id)));
    if (layout !== this.#layout) this.#build(outline.groups);
    this.#layout = layout;
    for (const field of outline.groups.flatMap(({ fields }) => fields)) this.#fields.get(field.id).update(field);
    if (this.problem.saving) return;
    const others = outline.errors.filter(({ field }) => !field);
    fill(
      this.others,
      others.length > 0 && html("div", { class: "card" }, errorList(others, { goTo: this.workspace.goTo })),
    );
    this.attend(this.#attended);
  }

  attend(id) {
    const { outline } = this.problem;
    this.#attended = this.#fields.has(id) ? id : null;
    for (const [other, { node }] of this.#fields) node.classList.toggle("attended", other === id);
    if (this.#sampled?.id === id && this.#sampled.outline === outline) return;
    this.#sampled = { id, outline };
    this.#showSide(this.#fields.get(id)?.field);
  }

  #focus(id) {
    this.#fields.get(id)?.input.focus({ preventScroll: true });
    this.#fields.get(id)?.node.scrollIntoView({ block: "center" });
  }

  #build(groups) {
    const typing = [...this.#fields.values()].find(({ input }) => input === document.activeElement);
    const fields = groups.flatMap((group) => group.fields);
    this.#fields = new Map(fields.map((field) => [field.id, this.#fields.get(field.id) ?? new Field(this, field)]));
    const open = button("Open the YAML", () => this.workspace.go("yaml"));
    const unreadable = empty(
      icon("alert"),
      "The spec cannot be read",
      "Its rules appear here once that is put right.",
      open,
    );
    fill(this.form, groups.length ? groups.map((group) => this.#group(group)) : unreadable);
    typing?.input.focus();
  }

  #group({ title, note, fields, offers, adding }) {
    const nodes = fields.map(({ id }) => this.#fields.get(id).node);
    const section = card(
      title,
      note,
      nodes.length > 0 && html("div", { class: `fields fields-${title.toLowerCase()}` }, nodes),
    );
    const item = (offer) => ({ label: offer.label, note: offer.meaning, action: () => this.#add(offer) });
    const tools = section.querySelector(".tools");
    if (offers.length === 1) tools.append(button(adding, () => this.#add(offers[0]), { symbol: "plus" }));
    if (offers.length > 1) tools.append(menu(adding, "plus", () => offers.map(item)));
    return section;
  }

  /** An offer has the `key` to add. One that is `named` gets the user's name at its end, after any `before` changes. */
  async #add({ key, label, meaning, named, before = [], value = null, within = [] }) {
    const name = named && (await askForName(`Name the ${label}`, meaning));
    if (named && !name) return;
    const whole = named ? [...key, name, ...within] : key;
    const id = JSON.stringify(whole);
    if (!this.#fields.has(id)) await this.problem.edit([...before, { key: whole, value }]);
    this.#focus(id);
  }

  #showSide = latestOnly(async (field) => {
    if (!field?.formula) return fill(this.side, this.#overview());
    const found = await post("/page/samples", { spec: this.problem.spec, key: field.key }).catch(({ message }) => ({
      note: message,
    }));
    const cell = ({ text, failed }) => html("span", { class: failed ? "bad" : null }, text);
    const rows = found.rows?.map(({ names, value }) => [...names, cell(value)]) ?? [];
    const more = found.total > rows.length && `${rows.length} of ${showNumber(found.total)} cases. `;
    fill(
      this.side,
      html("header", {}, html("h2", {}, "Sample values"), html("p", {}, field.label)),
      rows.length > 0 && table([...found.variables, "value"], rows, "samples"),
      html("p", { class: "soft" }, more, found.note),
      this.#columns(field),
    );
  });

  /** What each variable has, to be put into the formula with a click. */
  #columns({ id, variables }) {
    const { shapes } = this.problem.outline.vocabulary;
    const list = ({ name: owner, shape }) => {
      const chip = ({ name, detail }) => {
        const onclick = () => this.#fields.get(id).box.type(`${owner}.${name}`);
        return html("button", { type: "button", class: "variable", title: detail, onclick }, name);
      };
      return shapes[shape] && [html("h3", {}, `${owner}.`), html("div", { class: "chips" }, shapes[shape].map(chip))];
    };
    return variables.map(list);
  }

  #overview() {
    const facts = this.problem.outline.structure.map((fact) => html("li", {}, fact));
    return [
      html("header", {}, html("h2", {}, "How formulas work")),
      html(
        "p",
        {},
        "They are much like those of a spreadsheet. ",
        html("code", {}, "task.due"),
        " is the column Due of one task.",
      ),
      html(
        "p",
        { class: "soft" },
        "Click in a formula to see its values on your own rows. Names are offered as you type, or with Ctrl + Space.",
      ),
      facts.length > 0 && [html("h3", {}, "This problem"), html("ul", { class: "facts" }, facts)],
    ];
  }
}
