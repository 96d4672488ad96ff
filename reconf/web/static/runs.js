// The runs of one spec. It fires `change` whenever one of them moves on.

import { showScore } from "../charts/text.js";
import { showMoment } from "./parts.js";
import { API, get, post, request } from "./server.js";

const LOOK_EVERY = 0.4; // seconds
const RETRY_AFTER = 2000; // milliseconds

export const isUnderWay = (run) => run.state === "queued" || run.state === "running";
export const showObjective = (objective) =>
  [objective]
    .flat()
    .map((rank) => showScore(rank ?? null))
    .join(" · ");

export function nameOf(run) {
  const earlier = run.request.from?.match(/^runs\/(\d+)\//)?.[1];
  const origin = run.adjusts ? `run ${run.adjusts} changed by hand` : earlier && `replan of run ${earlier}`;
  const objective = run.result?.objective;
  const outcome = isUnderWay(run) || !run.result ? run.state : objective !== undefined && showObjective(objective);
  return [`Run ${run.id}`, showMoment(new Date(run.created)), origin, outcome].filter(Boolean).join(" · ");
}

export class Runs extends EventTarget {
  all = []; // the latest first
  unreachable = false;
  #following = false;
  #closed = false;

  constructor(spec) {
    super();
    this.spec = spec;
  }

  get current() {
    return this.all.findLast(isUnderWay);
  }

  find(id) {
    return this.all.find((run) => run.id === Number(id));
  }

  async load() {
    this.all = await get(`${API}/runs?spec=${encodeURIComponent(this.spec)}`);
    this.#changed();
  }

  async start(options) {
    return this.#note(await post(`${API}/runs`, { spec: this.spec, ...options }));
  }

  async keep(run, moves) {
    return this.#note(await post(`/page/runs/${run.id}/keep`, { moves }));
  }

  async stop(run) {
    this.#note(await post(`${API}/runs/${run.id}/cancel`));
  }

  async remove(run) {
    await request(`${API}/runs/${run.id}`, { method: "DELETE" });
    await this.load();
  }

  close() {
    this.#closed = true;
  }

  #note(run) {
    this.all = [run, ...this.all.filter(({ id }) => id !== run.id)].sort((a, b) => b.id - a.id);
    this.#changed();
    return run;
  }

  #changed() {
    this.dispatchEvent(new Event("change"));
    if (!this.#following) this.#follow();
  }

  async #follow() {
    this.#following = true;
    while (this.current && !this.#closed) {
      const { id } = this.current;
      try {
        const run = await get(`${API}/runs/${id}?wait=${LOOK_EVERY}`);
        this.unreachable = false;
        if (this.current?.id === id) this.#note(run);
      } catch (error) {
        if (error.status === 404) this.all = this.all.filter((run) => run.id !== id);
        else this.unreachable = true;
        this.#changed();
        await new Promise((resolve) => setTimeout(resolve, RETRY_AFTER));
      }
    }
    this.#following = false;
  }
}
