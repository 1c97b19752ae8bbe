// What a record says, and what to practise: the twin of standing.py, for a page with no kernel.

const [SOLVED, MISSED, UNTRIED] = ["solved", "missed", "untried"];
const isNumbered = (lesson) => /^\d+$/.test(lesson);
const dueAt = ({ time, streak }) => time + 86400 * (streak ? Math.min(2 ** (streak - 1), 32) : 0);

function standings(events) {
  const [found, tried, closed] = [new Map(), new Set(), new Set()];
  for (const { kind, name, lesson, seed, result, time } of events) {
    const problem = `${name} ${seed}`;
    if (kind === "start" || closed.has(problem)) continue;
    const streak = result === "right" && !tried.has(problem) ? (found.get(name)?.streak ?? 0) + 1 : 0;
    found.set(name, { state: result === "right" ? SOLVED : MISSED, lesson, streak, time });
    tried.add(problem);
    if (result !== "wrong") closed.add(problem);
  }
  return found;
}

function startingPoint(events) {
  const named = events.filter(({ kind }) => kind === "start").at(-1)?.lesson ?? "";
  return isNumbered(named) ? Number(named) : 0;
}

// `pool` pairs each family with its lesson.
function mostNeeded(pool, events, now, mix) {
  const known = standings(events);
  const troubled = [...known.values()].filter(({ state }) => state === MISSED).map(({ lesson }) => lesson);
  const reached = new Set(events.map(({ lesson }) => lesson));
  const start = startingPoint(events);
  const needs = pool.map(([name, lesson]) => {
    const standing = known.get(name);
    if (standing?.state === MISSED) return [0, 0];
    if (standing) return dueAt(standing) <= now ? [1, 0] : [6, dueAt(standing)];
    if (mix || troubled.includes(lesson)) return [2, 0];
    if (reached.has(lesson)) return [3, 0];
    return isNumbered(lesson) && Number(lesson) >= start ? [4, Number(lesson)] : [5, 0];
  });
  const [most] = [...needs].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return pool.filter((_, index) => `${needs[index]}` === `${most}`).map(([name]) => name);
}

function survey(course, events, now) {
  const known = standings(events);
  const lessons = course.map((lesson) => {
    const tried = [...known].filter(([, standing]) => standing.lesson === lesson.key).map(([name]) => name);
    const names = new Set([...lesson.exercises, ...lesson.families, ...tried]);
    return { ...lesson, states: [...names].map((name) => [name, known.get(name)?.state ?? UNTRIED]) };
  });
  const rested = (standing) => standing?.state === SOLVED && dueAt(standing) <= now;
  const due = course.some(({ families }) => families.some((name) => rested(known.get(name))));
  return { lessons, advice: advise(lessons, due, events) };
}

function advise(lessons, due, events) {
  if (!events.length) return ["place", null, ""];
  const those = (lesson, wanted) => lesson.states.filter(([, state]) => state === wanted).map(([name]) => name);
  for (const lesson of lessons.filter((lesson) => those(lesson, MISSED).length)) {
    const exercises = those(lesson, MISSED).filter((name) => name.includes("."));
    return [exercises.length ? "retry" : "mend", lesson.key, exercises.join(", ")];
  }
  if (due) return ["review", null, ""];
  const start = startingPoint(events);
  const ahead = lessons.filter(({ key, states }) => isNumbered(key) && Number(key) >= start && states.length);
  const begun = Math.max(ahead.findLastIndex((lesson) => those(lesson, SOLVED).length), 0);
  for (const lesson of [...ahead.slice(begun), ...ahead]) {
    const solved = those(lesson, SOLVED).length;
    if (2 * solved < lesson.states.length) return [solved ? "continue" : "begin", lesson.key, ""];
  }
  return ["mix", null, ""];
}
