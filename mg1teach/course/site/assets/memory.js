// What the browser remembers: answers, finished or not, and the record of attempts.
// The record has the same lines as a course folder's, which exercises/record.py writes.

const [SOLVED_AS, TYPED, HALF_DONE, RECORD] = ["solved ", "typed ", "problem ", "record"];
const PREFIX = "mg1teach ";
const FORMAT = 1;
const ROUND = 1e6; // Added to a question's seed each time that it is set again.
const RESULTS = new Map([["exercise", ["right", "wrong"]], ["problem", ["right", "wrong", "shown"]], ["start", [""]]]);
const unstored = new Map(); // A browser may refuse storage. These last as long as the page.

function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

const canRemember = () => !unstored.size && withStorage(() => true);
const stored = (key) => unstored.get(key) ?? withStorage((storage) => storage.getItem(PREFIX + key));
const storedKeys = () => (withStorage(Object.keys) ?? []).filter((k) => k.startsWith(PREFIX)).map((k) => k.slice(PREFIX.length));
const forgetAll = () => storedKeys().forEach((key) => localStorage.removeItem(PREFIX + key));

function store(key, text) {
  if (withStorage((storage) => storage.setItem(PREFIX + key, text) ?? true)) unstored.delete(key);
  else unstored.set(key, text);
}

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

const areTexts = (texts) => Array.isArray(texts) && texts.every((text) => typeof text === "string");
const remember = (key, value) => store(key, JSON.stringify(value));
const recall = (key) => parsed(stored(key));
const recallTexts = (key) => (areTexts(recall(key)) ? recall(key) : null);

const isEvent = (line) =>
  line?.format === FORMAT &&
  Boolean(RESULTS.get(line.kind)?.includes(line.result)) &&
  Number.isFinite(line.time) && line.time >= 0 && line.time < 1e12 &&
  Number.isInteger(line.seed) &&
  areTexts([line.name, line.lesson, line.answer]);
const isAnswer = (line) =>
  line?.format === FORMAT && ["solved", "typed"].includes(line.kind) && typeof line.name === "string" && areTexts(line.texts);
const identity = ({ kind, name, seed, result, answer }) => JSON.stringify([kind, name, seed, result, answer]);

// The attempts, oldest first. An answer that was remembered before there was a record counts too.
function recorded() {
  const events = (stored(RECORD) ?? "").split("\n").map(parsed).filter(isEvent);
  const right = new Set(events.filter(({ result }) => result === "right").map(({ name }) => name));
  const names = storedKeys().filter((key) => key.startsWith(SOLVED_AS)).map((key) => key.slice(SOLVED_AS.length));
  for (const name of names.filter((name) => !right.has(name))) {
    events.push({ format: FORMAT, time: 0, kind: "exercise", name, lesson: name.split(".")[0], seed: 0, result: "right", answer: "" });
  }
  return events.sort((a, b) => a.time - b.time);
}

// Add the events that the record lacks, and return how many those are.
function append(events) {
  const known = new Set((stored(RECORD) ?? "").split("\n").map(parsed).filter(isEvent).map(identity));
  const fresh = events.filter((event) => !known.has(identity(event)) && known.add(identity(event)));
  store(RECORD, (stored(RECORD) ?? "") + fresh.map((event) => `\n${JSON.stringify(event)}`).join(""));
  dispatchEvent(new Event("mg1-recorded"));
  return fresh.length;
}

function note({ texts, ...event }) {
  const could = canRemember();
  const answer = event.result === "wrong" ? texts.join("; ").slice(0, 80) : "";
  append([{ format: FORMAT, time: Date.now() / 1000, ...event, answer }]);
  return could && !canRemember() ? "Nothing is recorded: this browser refuses to store anything." : "";
}

function saveRecord() {
  const answers = [...new Set([...storedKeys(), ...unstored.keys()])].map((key) => {
    const [kind, name] = key.split(" ");
    return { format: FORMAT, kind, name, texts: recall(key) };
  });
  const text = [...recorded(), ...answers.filter(isAnswer)].map((line) => JSON.stringify(line)).join("\n");
  const href = URL.createObjectURL(new Blob([`${text}\n`], { type: "application/jsonl" }));
  make("a", { href, download: "mg1teach-progress.jsonl" }).click();
}

// Add a saved record to this one, and say what was done. Nothing that is here is replaced.
async function loadRecord(file) {
  const refusal = (why) => `${file.name} ${why}. Nothing was changed.`;
  if (file.size > 4e6) return refusal("is too large to be a record");
  const lines = (await file.text()).split("\n").filter((line) => line.trim()).map(parsed);
  if (lines.some((line) => line?.format > FORMAT)) return refusal("was saved by a later version of the course");
  const [events, answers] = [lines.filter(isEvent), lines.filter(isAnswer)];
  if (!events.length && !answers.length) return refusal("is not a record of this course, or is empty");
  const absent = answers.filter(({ kind, name }) => !recallTexts(`${kind} ${name}`) && !recallTexts(SOLVED_AS + name));
  absent.forEach(({ kind, name, texts }) => remember(`${kind} ${name}`, texts));
  const damaged = lines.length - events.length - answers.length;
  const passed = damaged ? ` Damaged lines that were passed over: ${damaged}.` : "";
  return `Loaded. Attempts that are new here: ${append(events)}.${passed}`;
}
