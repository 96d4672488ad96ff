// One spec as the page knows it, and the saving of changes to it. It fires `change` whenever either moves on.

import { html } from "../charts/dom.js";
import { ask } from "./parts.js";
import { baseName, post, revisionOf } from "./server.js";

const PAUSE = 350; // milliseconds without typing, before a change is saved

export class Problem extends EventTarget {
  outline = null;
  trouble = null; // why the changes that wait could not be saved
  #unsaved = new Map();
  #timer = null;
  #turn = Promise.resolve();
  #busy = 0;

  constructor(spec) {
    super();
    this.spec = spec;
  }

  get saving() {
    return this.#busy > 0 || this.#unsaved.size > 0;
  }

  isUnsaved(id) {
    return this.#unsaved.has(id);
  }

  /**
   * Saves after a pause, in place of any change of the same id that still waits. `write(revision)` saves `file`,
   * on top of the revision that was edited unless it is given another.
   */
  later(id, file, write) {
    this.#unsaved.set(id, { file, write });
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.settle(), PAUSE);
    this.#changed();
  }

  /** Sets or removes values of the spec. Each change has a `key`, and a `value` or `remove`. */
  editLater(id, changes) {
    this.later(id, this.spec, (revision) => this.#write("/page/edit", { spec: this.spec, changes }, revision));
  }

  edit(changes) {
    this.editLater(Symbol(), changes);
    return this.settle();
  }

  /** Has the server change the spec at once. A refusal is the caller's to show. */
  async rewrite(path, body) {
    await this.settle();
    await this.#inTurn(() => this.#write(path, body));
    await this.settle();
  }

  /** Saves what waits, and reads the spec again. Gives whether all is saved. */
  settle() {
    clearTimeout(this.#timer);
    return this.#inTurn(async () => {
      this.trouble = null;
      for (const [id, change] of [...this.#unsaved]) await this.#save(id, change);
      try {
        this.outline = flattened(await post("/page/outline", { spec: this.spec }));
      } catch (error) {
        this.trouble ??= error;
      }
      return !this.trouble;
    });
  }

  discard() {
    this.#unsaved.clear();
    return this.settle();
  }

  async #write(path, body, revision) {
    const saved = await post(path, { ...body, revision: revision ?? this.outline.revision });
    this.outline.revision = saved.revision;
  }

  async #save(id, change) {
    try {
      await change.write().catch((error) => (error.isConflict ? this.#resolve(id, change) : Promise.reject(error)));
      if (this.#unsaved.get(id) === change) this.#unsaved.delete(id);
    } catch (error) {
      this.trouble = error;
    }
  }

  async #resolve(id, { file, write }) {
    const text = `Someone or something changed ${baseName(file)} after this page read it. Your change is not saved yet.`;
    const choices = ["Drop my change", "Save my change over it"];
    let choice = null;
    while (!choice) choice = await ask("The file has changed", html("p", {}, text), choices);
    if (choice === choices[1]) await write((await revisionOf(file)) ?? "");
    else this.#unsaved.delete(id);
  }

  /** One thing at a time, so that an answer never overtakes a later change. */
  #inTurn(task) {
    this.#busy++;
    const done = this.#turn.then(task).finally(() => (this.#busy--, this.#changed()));
    this.#turn = done.catch(() => {});
    return done;
  }

  #changed() {
    this.dispatchEvent(new Event("change"));
  }
}

function flattened(outline) {
  const findings = outline.findings.map(({ fault, ...about }) => ({ ...fault, ...about }));
  return { ...outline, findings, errors: findings.filter((finding) => !finding.warning) };
}
