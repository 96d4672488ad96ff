// Finds tasks by their id, label, colour, resource or named rows.

/**
 * Gives a function from a query to tasks, in order of their start. It takes the strictest reading that finds any, so
 * that "van 1" brings neither van 12 nor the stop 1 of van 2: a whole name, then part of one, then each word anywhere.
 */
export function taskFinder({ tasks, lanes, legend }) {
  const names = tasks.map((task) =>
    [
      task.id,
      task.label,
      legend[task.colour],
      lanes[task.lane]?.name,
      ...(task.needs ?? []).flatMap(([, rows]) => rows),
    ]
      .filter(Boolean)
      .map((name) => name.toLowerCase()),
  );
  const start = (index) => tasks[index].times?.[1] ?? Number.MAX_VALUE;
  const inOrder = [...tasks.keys()].sort((a, b) => start(a) - start(b));
  return (query) => {
    const wanted = query.trim().toLowerCase();
    const words = wanted.split(/\s+/);
    const readings = [
      (own) => own.includes(wanted),
      (own) => own.some((name) => name.includes(wanted)),
      (own) => words.every((word) => own.some((name) => name.includes(word))),
    ];
    const reading = readings.find((matches) => names.some(matches));
    return reading ? inOrder.filter((index) => reading(names[index])) : [];
  };
}
