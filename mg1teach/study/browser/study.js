// Practice, the placement test and the map of progress, in a notebook and on the site.
//
// `source` is where they differ. It has next(topic, passedOver), which gives a problem;
// note(event), which records; outline(), with the placement test's tree; survey(); and link(lesson).
// It may have keep(state), to hold a problem that is half done.

// `html` was rendered from a family's own text. Nothing that a student typed is in it.
const prose = (className, html) => make("div", { className, innerHTML: html });

function mountStudy(root, opening, source) {
  root.classList.add("mg1-study");
  root.dataset.lmSuppressShortcuts = "true"; // Or JupyterLab would take Enter and Space.
  const [body, notice] = [make("div"), make("p", { className: "aside notice" })];
  notice.setAttribute("role", "status");
  root.replaceChildren(body, notice);

  // Do something that may be slow or may fail, and say so if it is or does.
  let busy = false;
  async function attempt(work, { always } = {}) {
    if (busy && !always) return; // A second press must not skip a question.
    busy = true;
    const timer = setTimeout(() => (notice.textContent = source.overdue), 4000);
    try {
      await work();
      notice.textContent = "";
    } catch (error) {
      notice.textContent = error.message;
    }
    clearTimeout(timer);
    busy = false;
  }
  async function note({ family, lesson, seed }, result, texts = []) {
    const said = await source.note({ kind: "problem", name: family, lesson, seed, result, texts });
    if (said) notice.textContent = said;
  }
  const mount = { practice: mountPractice, placement: mountPlacement, progress: mountProgress }[opening.kind];
  return mount({ body, attempt, note }, opening, source);
}

// Show a question with its form. The reader who pressed a button is taken to it.
function showQuestion(body, problem, hooks, ...after) {
  const [question, form] = [prose("question", problem.question), make("form")];
  const moved = body.contains(document.activeElement);
  question.dataset.seed = problem.seed;
  form.setAttribute("aria-label", "Your answer");
  body.replaceChildren(question, form, ...after);
  const fields = answerForm(form, { spec: problem.spec, labels: problem.fields }, { lines: question, ...hooks });
  if (moved) {
    fields.focus();
    question.scrollIntoView({ block: "nearest" });
  }
  return fields;
}

function mountPractice({ body, attempt, note }, { topic, problem: first, texts }, source) {
  const another = (passedOver) => attempt(async () => show(await source.next(topic, passedOver)));

  function show(problem, given) {
    let tried = false;
    const keep = (texts) => source.keep?.({ family: problem.family, seed: problem.seed, texts });
    const help = make("div");
    help.setAttribute("aria-live", "polite");
    const unfold = (label, part, then) => {
      const button = press(label, () => {
        if (!help.querySelector(`.worked-${part}`)) help.append(prose(`worked-${part}`, problem[part]));
        button.setAttribute("aria-expanded", true);
        then?.();
      });
      button.setAttribute("aria-expanded", false);
      return button;
    };
    const record = (result, texts) => (tried = true) && note(problem, result, texts);
    const buttons = make(
      "div",
      { className: "buttons" },
      unfold("Hint", "hint"),
      unfold("Show the solution", "solution", () => record("shown")),
      press("Another", () => another(tried ? "" : problem.family)),
    );
    const judged = (status, texts) => [RIGHT, WRONG].includes(status) && record(status, texts);
    showQuestion(body, problem, { typed: keep, judged }, buttons, help).fill(given ?? []);
    keep(given ?? []);
  }

  if (first) show(first, texts);
  else body.replaceChildren(press("Give me a problem", () => another("")));
}

function mountPlacement({ body, attempt, note }, _opening, source) {
  const begin = () => attempt(async () => ask((await source.outline()).placement, 1));

  async function ask(node, count) {
    if (node.verdict) {
      await source.note({ kind: "start", name: `${Date.now()}`, lesson: node.lesson.key, seed: 0, result: "", texts: [] });
      const verdict = make("p", { className: "advice", tabIndex: -1 }, ...sentence(node.verdict, node.lesson, "", source));
      body.replaceChildren(verdict, press("Take it again", begin));
      return verdict.focus({ preventScroll: true });
    }
    const problem = await source.next([node.family], "");
    let known = null; // The first answer decides.
    const onward = press("I cannot do this one", () => attempt(() => ask(known ? node.right : node.wrong, count + 1)));
    const judged = (status, texts) => {
      if (![RIGHT, WRONG].includes(status)) return;
      known ??= status === RIGHT;
      note(problem, status, texts);
      onward.textContent = "Go on";
      onward.focus({ preventScroll: true });
    };
    showQuestion(body, problem, { judged }, make("div", { className: "buttons" }, onward));
    body.prepend(make("p", { className: "aside" }, `Question ${count}`));
  }

  body.replaceChildren(press("Begin the placement test", begin));
}

// A sentence in which {lesson} becomes a link.
function sentence(text, lesson, detail, source) {
  const parts = text.replace("{detail}", () => detail).split(/(\{lesson\})/);
  return parts.map((part) => (part === "{lesson}" ? source.link(lesson) : part));
}

function mountProgress({ body, attempt }, opening, source) {
  const MARKS = { solved: "✓", missed: "✗", untried: "" };
  const chip = (state, text) => make("span", { className: `chip ${state}` }, `${MARKS[state]} ${text}`.trim());

  function row(lesson) {
    const cell = (isExercise) => {
      const some = lesson.states.filter(([name]) => name.includes(".") === isExercise);
      return make("div", { className: "chips" }, ...some.map(([name, state]) => {
        const mark = chip(state, isExercise ? name.slice(name.indexOf(".") + 1) : MARKS[state] ? "" : "•");
        mark.title = `${isExercise ? "Exercise " : ""}${name}: ${state}`;
        mark.setAttribute("role", "img");
        mark.setAttribute("aria-label", mark.title);
        return mark;
      }));
    };
    const needs = lesson.needs.length && make("span", { className: "aside" }, `after ${lesson.needs.join(", ")}`);
    return make("div", { className: "row" }, make("div", {}, source.link(lesson), " ", needs), cell(true), cell(false));
  }

  function draw({ lessons, advice: [key, about, detail], sayings, remark }) {
    const states = lessons.flatMap((lesson) => lesson.states.map(([, state]) => state));
    const totals = Object.keys(MARKS).map((state) => chip(state, `${states.filter((s) => s === state).length} ${state}`));
    const lesson = lessons.find(({ key }) => key === about);
    const heads = ["Lesson", "Exercises", "Practice"].map((text) => make("div", {}, text));
    map.replaceChildren(
      make("p", { className: "advice" }, make("strong", {}, "Next: "), ...sentence(sayings[key], lesson, detail, source)),
      make("div", { className: "chips totals" }, ...totals),
      make("div", { className: "row heads aside" }, ...heads),
      ...lessons.filter(({ states }) => states.length).map(row),
      make("p", { className: "aside" }, remark),
    );
  }

  const refresh = () => attempt(async () => draw(await source.survey()), { always: true });
  const map = make("div");
  body.replaceChildren(map, make("div", { className: "buttons" }, ...source.tools(refresh)));
  if (opening.survey) draw(opening.survey);
  refresh(); // After a reload, the opening is as old as the cell's last run.
}
