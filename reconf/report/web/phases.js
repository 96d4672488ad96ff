// The three phases of a placed task, and what its pauses leave of them.

export const PHASES = ["setup", "task", "wrapup"];

export function phaseSpan(task, phase) {
  const index = PHASES.indexOf(phase);
  return task.times.slice(index, index + 2);
}

/** Pauses shorter than `briefest` are passed over. */
export function workingPieces(task, phase, briefest = 0) {
  let [start, end] = phaseSpan(task, phase);
  const pieces = [];
  for (const [since, until] of task.pauses ?? []) {
    if (since >= end || until <= start || until - since < briefest) continue;
    if (since > start) pieces.push([start, since]);
    start = until;
  }
  return start < end ? [...pieces, [start, end]] : pieces;
}

export const workingTime = (task, phase) => workingPieces(task, phase).reduce((sum, [a, b]) => sum + b - a, 0);
