// Typed text to a tree: the twin of spelling.py and reader.py. LANGUAGE is language.json.

class Unreadable extends Error {}

const say = (key, ...words) => LANGUAGE.messages[key].replace(/\{(\d)\}/g, (_, n) => words[n]);

// The text in one spelling, and the place from which each of its characters came.
function respell(text) {
  let places = Array.from({ length: text.length + 1 }, (_, place) => place);
  const replace = (pattern, fresh) => {
    for (const match of [...text.matchAll(new RegExp(pattern, "gu"))].reverse()) {
      const [start, end, piece] = [match.index, match.index + match[0].length, fresh(match)];
      text = text.slice(0, start) + piece + text.slice(end);
      places = [...places.slice(0, start), ...Array(piece.length).fill(places[start]), ...places.slice(end)];
    }
  };
  const expand = ([pattern, template]) =>
    replace(pattern, (match) => template.replace(/\$(\d)/g, (_, n) => match[n] ?? ""));
  LANGUAGE.raised.forEach(expand);
  replace("[^ -~]", (match) => match[0].normalize("NFKC"));
  LANGUAGE.spellings.forEach(expand);
  return [text, places];
}

function refuseLong(text) {
  if ([...text].length > LANGUAGE.longest) throw new Unreadable(say("long", LANGUAGE.longest));
}

function read(typed, symbols, tight = false) {
  refuseLong(typed);
  const [text, places] = respell(typed);
  const OPEN = "[(\\[{]";
  let at = text.lastIndexOf("=") + 1;
  let depth = 0;
  let points = ".,";

  function fault(key, ...words) {
    const cut = places[at];
    return new Unreadable(say("place", say(key, ...words), typed.slice(0, cut), typed.slice(cut)));
  }
  function sees(pattern) {
    while (text[at] === " ") at += 1;
    return text.slice(at).match(new RegExp(`^(?:${pattern})`, "s"))?.[0] ?? "";
  }
  function takes(pattern) {
    const found = sees(pattern);
    at += found.length;
    return found;
  }
  function deeper() {
    if (++depth > LANGUAGE.deepest) throw new Unreadable(say("deep", LANGUAGE.deepest));
  }
  function sum() {
    let tree = product();
    for (let sign; (sign = takes("[+-]")); ) tree = [sign, tree, product()];
    return tree;
  }
  function product() {
    let tree = factor();
    for (let sign; (sign = takes("[*/]")) || follows(); ) {
      tree = [sign || "*", tree, sign === "/" && tight ? run() : factor()];
    }
    return tree;
  }
  function run() {
    let tree = factor();
    while (follows()) tree = ["*", tree, factor()];
    return tree;
  }
  function follows() {
    if (sees("\\.?[0-9]") && !/[)\]}!] *$|[^0-9. ] +$/.test(text.slice(0, at))) throw fault("sign");
    return Boolean(sees("\\.?[0-9]|[A-Za-zΑ-ω√∞(\\[{]"));
  }
  function factor() {
    deeper();
    let tree;
    const sign = takes("[+-]");
    if (sign) tree = sign === "-" ? ["negative", factor()] : factor();
    else {
      tree = atom();
      const mark = takes("[!%]");
      if (mark) tree = [mark === "!" ? "factorial" : mark, tree];
      if (takes("\\^")) tree = ["^", tree, tight && sees("-") ? run() : factor()];
    }
    depth -= 1;
    return tree;
  }
  function atom() {
    const digits = takes(`(?:[0-9]+(?:[${points}][0-9]+|\\.)?|\\.[0-9]+)(?:[eE][+-]?[0-9]+)?`);
    if (digits) return ["number", digits.replace(",", ".")];
    if (sees(OPEN)) return bracketed(1)[0];
    const word = sees("exp|ln|lg10|lg2|abs|factorial|√|frac|binom|min|max|[eπ∞]");
    let [name, length] = ["", 0];
    for (const [other, { pattern }] of symbols) {
      if (sees(pattern).length > length) [name, length] = [other, sees(pattern).length];
    }
    at += Math.max(length, word.length);
    if (name && length >= word.length) return ["symbol", name];
    if (word) return ["e", "π", "∞"].includes(word) ? ["constant", word] : call(word);
    const letters = sees("[A-Za-zΑ-ω]+(?:_[A-Za-z0-9])?(?:\\[[^\\]]*\\])?");
    const known = [...symbols.values()].map(({ shown }) => shown).join(", ");
    if (letters) throw fault(known ? "unknown" : "letters", letters, known);
    throw fault(sees("[^)\\]}*/^<>≤≥]") ? "stray" : "missing");
  }
  function call(word) {
    deeper();
    let tree;
    if (word === "√" && sees("\\[[0-9]+\\] *[^ ]")) {
      const root = ["/", ["number", "1"], atom()];
      tree = ["^", atom(), root];
    } else if (word === "frac" || (word === "binom" && sees("\\{"))) {
      tree = [word === "frac" ? "/" : word, atom(), atom()];
    } else if (["binom", "min", "max"].includes(word)) tree = [word, ...bracketed(2)];
    else tree = [word, sees(OPEN) ? atom() : factor()];
    depth -= 1;
    return tree;
  }
  function bracketed(count) {
    const opener = takes(OPEN);
    if (!opener) throw fault("count", count);
    const [start, before] = [at - 1, points];
    if (count > 1) points = ".";
    const parts = [sum()];
    while (count > 1 && takes("[,;]")) parts.push(sum());
    points = before;
    const closed = takes(`\\${{ "(": ")", "[": "]", "{": "}" }[opener]}`);
    if (!closed && sees(".")) throw fault("stray");
    if (closed && parts.length === count) return parts;
    at = start;
    throw closed ? fault("count", count) : fault("unclosed");
  }

  const parts = [sum()];
  for (let sign; (sign = takes("[<>≤≥]")); ) parts.push(sign, sum());
  if (sees(".")) throw fault("stray");
  return parts.length > 1 ? ["compare", ...parts] : parts[0];
}

// What some arithmetic may mean ("1,250" may mean two numbers), and whether it had units.
function numbersIn(text) {
  refuseLong(text);
  const bare = text.replace(new RegExp(`([0-9)])${LANGUAGE.unit}`), "$1");
  const plain = bare.replace(/[£€]/g, "").replace(/([0-9)]) *x(?= *[0-9(])/g, "$1*");
  const grouped = /(^|[^0-9.,])([1-9][0-9]{0,2}(?:[, ][0-9]{3})+)(?![0-9,])/g;
  const ungrouped = plain.replace(grouped, (_, lead, digits) => lead + digits.replace(/[, ]/g, ""));
  const numbers = [];
  let fault;
  for (const way of new Set([ungrouped, plain])) {
    try {
      const tree = read(way, new Map());
      if (tree[0] === "compare") throw new Unreadable(say("number"));
      numbers.push(valueOf(tree, {}));
    } catch (error) {
      fault = error;
    }
  }
  if (!numbers.length) throw fault;
  return [numbers, bare !== text];
}
