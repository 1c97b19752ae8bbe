// Give a checker's verdicts from its `spec()`: the twin of number.py, formula.py and steps.py.

const [RIGHT, WRONG, UNATTEMPTED, UNREAD] = ["right", "wrong", "not yet attempted", "not understood"];

function judgeNumbers({ rules }, texts) {
  const found = texts.map(numbersIn);
  const given = found.map(([readings]) => readings);
  if (given.some(([first]) => Number.isNaN(first))) return [UNREAD, say("nan")];
  const inside = (number) => ([low, high]) => Number(low) <= number && number <= Number(high);
  const hits = (spans) => given.map((readings, i) => readings.some((n) => spans[i].some(inside(n))));
  const marks = hits(rules[0][0]).map((hit) => (hit ? RIGHT : "off"));
  const otherwise = [, WRONG, marks.includes(RIGHT) ? say("partly", marks.join(", ")) : say("slip")];
  const [, status, message] = rules.find(([spans]) => hits(spans).every(Boolean)) ?? otherwise;
  const units = found.some(([, had]) => had) && say("units", given.map(([n]) => figures(n)).join(", "));
  return [status, `${message} ${units || ""}`.trim()];
}

function judgeFormula(spec, [text]) {
  const [SAME, CLOSE] = [1e-7, 0.01];
  const symbols = new Map(spec.symbols);
  const wanted = spec.wanted.map(Number);
  const point = (i) => Object.fromEntries(Object.entries(spec.points).map(([name, row]) => [name, Number(row[i])]));
  const place = (i) => spec.free.map((name) => `${symbols.get(name).shown} = ${figures(point(i)[name])}`).join(", ");
  const values = (tree) => wanted.map((_, i) => valueOf(tree, point(i)));
  const agree = (a, b, within) => Number.isFinite(b) && Math.abs(a - b) <= within * Math.abs(b) + 1e-12 * (b === 0);
  const same = (one, other, within = SAME) => one.every((a, i) => i < spec.simple || agree(a, Number(other[i]), within));

  const tree = read(text, symbols);
  if ((tree[0] === "compare") !== spec.condition) return [UNREAD, say(spec.condition ? "condition" : "formula")];
  const given = values(tree);
  if (same(given, wanted)) return [RIGHT, ""];
  if (readable(() => same(values(read(text, symbols, true)), wanted))) return [UNREAD, say("brackets")];
  const slip = spec.slips.find(([mistaken]) => same(given, mistaken));
  return [WRONG, slip ? slip[1] : spec.condition ? howItFails() : howItDiffers()];

  function howItDiffers() {
    const becomes = (change) => same(given.map(change), wanted);
    if (becomes((x) => -x)) return say("negative");
    if (becomes((x) => 1 / x)) return say("inverted");
    if (same(given, wanted, CLOSE)) return say("close");
    const off = [...given.keys()].filter((i) => !agree(given[i], wanted[i], CLOSE));
    const first = off.find((i) => Number.isFinite(given[i]));
    if (first === undefined) return say("valueless", place(off.at(-1)));
    const said = say("differs", place(first), figures(given[first]), figures(wanted[first]));
    if (same(given, given.map(() => given.at(-1)))) return said;
    if (becomes((x) => x * (wanted.at(-1) / given.at(-1)))) return `${say("factor")} ${said}`;
    return becomes((x) => x + (wanted.at(-1) - given.at(-1))) ? `${say("offset")} ${said}` : said;
  }

  function howItFails() {
    const off = given.slice(0, given.length - spec.edge).map((holds, i) => holds !== wanted[i]);
    if (off.slice(spec.simple).every(Boolean)) return say("reversed");
    if (!off.slice(spec.simple).some(Boolean)) return say("boundary");
    return say(given[off.indexOf(true)] ? "holds" : "fails", place(off.indexOf(true)));
  }
}

const linesOf = (text) => [...text.toUpperCase().replace(/[ \t\n,;.>→-]/g, "")];

function judgeSteps(spec, [text]) {
  refuseLong(text);
  const lines = linesOf(text);
  for (const [place, line] of lines.entries()) {
    if (!spec.letters.includes(line)) return [UNREAD, say("lines", spec.letters.slice(0, 3).join(" "), line)];
    if (lines.indexOf(line) < place) return [UNREAD, say("twice", line)];
  }
  for (const [place, line] of lines.entries()) {
    if (line in spec.false) return [WRONG, say("false", line, spec.false[line])];
    const [rests, why] = spec.rests[line];
    if (![...rests].every((other) => lines.slice(0, place).includes(other))) return [WRONG, say("early", line, why)];
  }
  return lines.length === Object.keys(spec.rests).length ? [RIGHT, ""] : [WRONG, say("unfinished")];
}

// The status and the message for the texts of an answer's fields.
function judge(spec, texts) {
  if (!texts.length || texts.some((text) => ["", "...", "…"].includes(text.trim()))) {
    return [UNATTEMPTED, spec.kind === "words" ? "Choose an answer." : "Fill in every field."];
  }
  if (spec.kind === "words") return spec.words.find(([word]) => word === texts[0]).slice(1);
  try {
    return { number: judgeNumbers, formula: judgeFormula, steps: judgeSteps }[spec.kind](spec, texts);
  } catch (error) {
    if (error instanceof Unreadable) return [UNREAD, error.message];
    throw error;
  }
}

function readable(attempt) {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof Unreadable) return "";
    throw error;
  }
}

// A formula in MathML, or nothing if it cannot be read.
function asRead(spec, text) {
  const symbols = new Map(spec.symbols);
  return readable(() => `<math displaystyle="true">${typeset(read(text, symbols), symbols)}</math>`);
}
