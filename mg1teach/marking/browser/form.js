// The fields in which an answer is given, for an exercise or a practice problem.

const SIGNS = { [RIGHT]: "✓", [WRONG]: "✗", [UNATTEMPTED]: "…", [UNREAD]: "?" };
let formsMade = 0;

// Children that are strings stay text.
function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

const press = (label, onclick) => make("button", { type: "button", onclick }, label);

// Fill `form`, and return how to work it. `lines` is where a proof's lettered lines are listed.
// `typed(texts)` hears of each change, and `judged(status, texts)` of each check.
function answerForm(form, { spec, labels, note, title }, { lines, typed, judged }) {
  const group = `answer-${(formsMade += 1)}`;
  const inputs = (spec.words ?? labels).map((word) =>
    spec.words
      ? make("input", { type: "radio", name: group, value: word[0] })
      : make("input", { name: group, autocapitalize: "off", spellcheck: false }),
  );
  const fields = inputs.map((input, index) =>
    spec.words
      ? make("label", { className: "word" }, input, ` ${input.value}`)
      : make("label", { className: `${spec.kind}-field` }, make("span", { className: "aside" }, labels[index]), input),
  );
  const [preview, output] = [make("div", { className: "preview" }), make("output")];
  const letters = (spec.letters ?? []).map((letter) =>
    press(letter, () => {
      const chosen = linesOf(inputs[0].value);
      const now = chosen.includes(letter) ? chosen.filter((line) => line !== letter) : [...chosen, letter];
      inputs[0].value = now.join(" ");
      changed();
    }),
  );
  const symbols = spec.symbols?.map(([, { shown }]) => shown).join(", ");
  const greek = /[α-ω]/i.test(symbols) ? " A Greek letter may be spelt out, as rho for ρ." : "";
  const help = symbols && `Symbols: ${symbols}. Type ^ for a power.${greek}`;
  const texts = () => inputs.filter((input) => !spec.words || input.checked).map((input) => input.value);

  function show() {
    output.textContent = form.dataset.status = "";
    if (spec.kind === "formula") {
      const mathml = asRead(spec, inputs[0].value);
      preview.innerHTML = mathml && `<span class="aside">Read as</span> ${mathml}`;
    } else if (spec.kind === "steps") {
      const chosen = linesOf(inputs[0].value).slice(0, letters.length);
      letters.forEach((button) => button.setAttribute("aria-pressed", chosen.includes(button.textContent)));
      const items = [...(lines?.querySelectorAll("li") ?? [])];
      const proof = chosen.map((line) => items.find((item) => item.textContent.trim().startsWith(`${line}.`)));
      preview.replaceChildren(...(proof.some(Boolean) ? [make("ol", {}, ...proof.map((item) => item?.cloneNode(true)))] : []));
    }
  }
  function changed() {
    show();
    typed?.(texts());
  }
  function check() {
    const [status, message] = judge(spec, texts());
    const lead = title ? `${title}: ${status}` : status[0].toUpperCase() + status.slice(1);
    form.dataset.status = status;
    output.textContent = `${SIGNS[status]} ${lead}. ${message}`.trim();
    return status;
  }

  form.replaceChildren(
    ...(letters.length ? [make("div", { className: "letters" }, ...letters)] : []),
    ...fields,
    make("button", {}, "Check"),
    ...[note, help].filter(Boolean).map((text) => make("p", { className: "aside" }, text)),
    preview,
    output,
  );
  form.addEventListener("input", changed);
  // Within a cell, JupyterLab cancels what Enter would otherwise do in a field.
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing || !inputs.includes(event.target)) return;
    event.preventDefault();
    form.requestSubmit();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    judged(check(), texts());
  });
  Object.assign(form, { autocomplete: "off", hidden: false }).classList.add("answer");
  show();
  return {
    check,
    focus: () => inputs[0].focus({ preventScroll: true }),
    fill(given) {
      inputs.forEach((input, index) => {
        if (spec.words) input.checked = input.value === given[0];
        else input.value = given[index] ?? "";
      });
      show();
    },
  };
}
