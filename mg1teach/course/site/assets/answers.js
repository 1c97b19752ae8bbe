// A lesson's exercises. What is typed is kept at once, so that no answer is lost.

for (const form of document.querySelectorAll("form[data-exercise]")) {
  const { id: name, ...exercise } = JSON.parse(form.dataset.exercise);
  const fields = answerForm(form, { ...exercise, title: `Exercise ${name}` }, {
    lines: form.closest(".code").previousElementSibling,
    typed: (texts) => remember(TYPED + name, texts),
    judged(result, texts) {
      if (result === RIGHT) remember(SOLVED_AS + name, texts);
      if (![RIGHT, WRONG].includes(result)) return;
      const said = note({ kind: "exercise", name, lesson: name.split(".")[0], seed: 0, result, texts });
      if (said) form.querySelector("output").append(` ${said}`);
    },
  });
  const solved = recallTexts(SOLVED_AS + name);
  const texts = recallTexts(TYPED + name) ?? solved;
  if (texts) fields.fill(texts);
  if (solved && `${texts}` === `${solved}`) fields.check();
}

document.querySelector(".forget")?.addEventListener("click", () => {
  if (!confirm("Forget your answers and your progress in every lesson? This cannot be undone.")) return;
  forgetAll();
  location.reload();
});
