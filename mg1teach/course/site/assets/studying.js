// study.js on the site: its problems were made at export, and the browser keeps the record.

const batches = new Map();
async function batch(file) {
  if (!batches.has(file)) batches.set(file, await loadBatch(file));
  return batches.get(file);
}
const outline = () => batch("problems/course.js");
const anyOf = (some) => some[Math.floor(Math.random() * some.length)];
const seconds = () => Date.now() / 1000;

async function problemsOf(family) {
  const file = (await outline()).families.find(([name]) => name === family)?.[2];
  return file ? (await batch(file)).problems : [];
}

// A question that has been set least often, from a family that the reader most needs.
let lastSet;
async function nextProblem(topic, passedOver) {
  const named = (await outline()).families.filter(([name, lesson]) => !topic || topic.includes(name) || topic.includes(lesson));
  if (!named.length) throw new Error("This edition has no problems on that.");
  const pool = named.filter(([name]) => name !== passedOver || named.length === 1);
  const events = recorded();
  const family = anyOf(mostNeeded(pool, events, seconds(), Boolean(topic)));
  const seeds = events.filter(({ name }) => name === family).map(({ seed }) => seed);
  const round = (problem) => Math.max(0, ...seeds.filter((seed) => seed % ROUND === problem.seed).map((seed) => 1 + Math.floor(seed / ROUND)));
  const problems = (await problemsOf(family)).filter((problem, _, all) => problem !== lastSet || all.length === 1);
  const fewest = Math.min(...problems.map(round));
  lastSet = anyOf(problems.filter((problem) => round(problem) === fewest));
  return { ...lastSet, seed: lastSet.seed + ROUND * fewest };
}

// The problem that the reader left on this page, unless it has been solved or its solution seen.
async function halfDone(key) {
  const { family, seed, texts } = recall(key) ?? {};
  const closed = recorded().some((event) => event.name === family && event.seed === seed && event.result !== "wrong");
  if (!areTexts(texts) || closed) return {};
  const problem = (await problemsOf(family).catch(() => [])).find((problem) => problem.seed === seed % ROUND);
  return problem ? { problem: { ...problem, seed }, texts } : {};
}

function recordTools(refresh) {
  const said = make("output", { className: "aside" });
  const file = make("input", { type: "file", hidden: true });
  file.onchange = async () => {
    if (file.files[0]) said.textContent = await loadRecord(file.files[0]);
    file.value = "";
  };
  for (const kind of ["mg1-recorded", "storage"]) addEventListener(kind, refresh);
  return [press("Save to a file", saveRecord), press("Load a saved file", () => file.click()), file, said];
}

document.querySelectorAll("[data-study]").forEach(async (root) => {
  const opening = JSON.parse(root.dataset.study);
  const key = `${HALF_DONE}${document.body.className} ${opening.topic}`;
  mountStudy(root, opening.kind === "practice" ? { ...opening, ...(await halfDone(key)) } : opening, {
    overdue: "Loading…",
    next: nextProblem,
    note,
    outline,
    async survey() {
      const { lessons, sayings } = await outline();
      const remark = canRemember()
        ? "The record is kept in this browser, and nowhere else. To take it to another device, save it and load it there."
        : "This browser refuses to store anything, so the record ends with the page.";
      return { ...survey(lessons, recorded(), seconds()), sayings, remark };
    },
    tools: recordTools,
    link: ({ stem, title }) => make("a", { href: `${encodeURIComponent(stem)}.html` }, title),
    keep: (state) => remember(key, state),
  });
});
