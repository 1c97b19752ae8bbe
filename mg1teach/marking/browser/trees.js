// A formula as it was read, worked out and typeset: the twin of trees.py.

function power(base, exponent) {
  const result = Number.isNaN(base) || !Number.isFinite(exponent) ? NaN : base ** exponent;
  const overflows = Math.abs(result) === Infinity && Number.isFinite(base) && base !== 0;
  if (overflows || (Number.isFinite(exponent) && Math.abs(exponent) > 1e9)) throw new Unreadable(say("huge"));
  return result;
}

function factorial(n) {
  if (n > 170) throw new Unreadable(say("huge"));
  if (!(n >= 0 && Math.abs(n - Math.round(n)) < 1e-9)) return NaN;
  return n < 0.5 ? 1 : Math.round(n) * factorial(Math.round(n) - 1);
}

const OPERATIONS = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "^": power,
  "%": (x) => x / 100,
  "√": Math.sqrt,
  negative: (x) => -x,
  exp: (x) => power(Math.E, x),
  ln: Math.log,
  lg2: Math.log2,
  lg10: Math.log10,
  abs: Math.abs,
  min: Math.min,
  max: Math.max,
  factorial,
  binom: (n, k) => factorial(n) / factorial(k) / factorial(n - k),
};

function valueOf([kind, ...parts], values) {
  if (kind === "number" && Number(parts[0]) === Infinity) throw new Unreadable(say("huge"));
  if (kind === "number") return Number(parts[0]);
  if (kind === "symbol") return values[parts[0]];
  if (kind === "constant") return { e: Math.E, π: Math.PI, "∞": Infinity }[parts[0]];
  if (kind !== "compare") return OPERATIONS[kind](...parts.map((part) => valueOf(part, values)));
  let holds = true;
  for (let place = 1; place < parts.length; place += 2) {
    const [left, right] = [parts[place - 1], parts[place + 1]].map((side) => valueOf(side, values));
    const equal = Math.abs(left - right) <= 1e-10 * Math.max(Math.min(Math.abs(left), Math.abs(right)), 1);
    const beyond = "<≤".includes(parts[place]) ? left < right : left > right;
    holds &&= equal ? "≤≥".includes(parts[place]) : beyond;
  }
  return Number(holds);
}

const LEVELS = { compare: 0, "+": 1, "-": 1, negative: 1, "*": 2, "/": 3, "^": 3, exp: 3, factorial: 3, "%": 3 };

// MathML for a tree. Nothing that was typed reaches it but digits.
function typeset(tree, symbols, level = 0) {
  const part = (index, level = 0) => typeset(tree.at(index), symbols, level);
  const [kind] = tree;
  if (kind === "symbol") return symbols.get(tree[1]).mathml;
  if (kind === "number") return `<mn>${tree[1]}</mn>`;
  if (kind === "constant") return `<mi>${tree[1]}</mi>`;
  let inner;
  if (kind === "compare") {
    inner = part(1);
    for (let index = 2; index < tree.length; index += 2) {
      inner += `<mo>${{ "<": "&lt;", ">": "&gt;" }[tree[index]] ?? tree[index]}</mo>${part(index + 1)}`;
    }
  } else if (kind === "+") inner = `${part(1)}<mo>+</mo>${part(2, 1)}`;
  else if (kind === "-") inner = `${part(1)}<mo>−</mo>${part(2, 2)}`;
  else if (kind === "*") inner = `${part(1, 2)}<mo>⋅</mo>${part(2, 2)}`;
  else if (kind === "negative") inner = `<mo>−</mo>${part(1, 2)}`;
  else if (kind === "factorial" || kind === "%") inner = `${part(1, 4)}<mo>${kind === "%" ? "%" : "!"}</mo>`;
  else if (kind === "/") inner = `<mfrac>${part(1)}${part(2)}</mfrac>`;
  else if (kind === "^" || kind === "exp") inner = `<msup>${kind === "^" ? part(1, 4) : "<mi>e</mi>"}${part(-1)}</msup>`;
  else if (kind === "√") inner = `<msqrt>${part(1)}</msqrt>`;
  else {
    const name = { lg2: "log₂", lg10: "log₁₀" }[kind] ?? kind;
    const given = tree.slice(1).map((_, index) => part(index + 1)).join("<mo>,</mo>");
    inner = `<mi>${name}</mi><mrow><mo>(</mo>${given}<mo>)</mo></mrow>`;
  }
  return `<mrow>${(LEVELS[kind] ?? 4) < level ? `<mo>(</mo>${inner}<mo>)</mo>` : inner}</mrow>`;
}

function figures(number) {
  if (!Number.isFinite(number)) return number > 0 ? "∞" : "-∞";
  return String(Number((number * (1 + 1e-12)).toPrecision(4)));
}
