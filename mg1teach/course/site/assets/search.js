// Search the index that search.py wrote. It is loaded when the search is first opened.

const MOST_FOUND = 25;

// Case, accents, dashes and the z of "utilization" make no difference. Words are set off by spaces.
function fold(text) {
  const plain = text.normalize("NFKD").replace(/\p{M}|['’]/gu, "").toLowerCase();
  const words = plain.replace(/iz(?=[aei])/g, "is").match(/[\p{L}\p{N}]+(?:[./][\p{L}\p{N}]+)*/gu);
  return ` ${(words ?? []).join(" ")} `;
}

// The query, and the same with a term of the glossary swapped for each of its synonyms.
function phrasings(query, terms) {
  const found = new Set([query.trim()]);
  for (const { name, same } of terms) {
    const begun = query.length > 6 && name.startsWith(query.trimEnd());
    if (!begun && !query.includes(name)) continue;
    for (const other of terms.filter((term) => term.same === same)) {
      found.add((begun ? other.name : query.replace(name, other.name)).trim());
    }
  }
  return [...found];
}

// Every word must begin a word of the entry. The whole phrase counts for more, and most in a heading.
function merit({ name, body, means }, phrase) {
  if (!phrase.split(" ").every((word) => (name + body).includes(` ${word}`))) return 0;
  const mentions = body.split(` ${phrase}`).length - 1;
  const heading = name.includes(` ${phrase} `) ? 12 : name.includes(` ${phrase}`) ? 6 : 0;
  return 1 + Math.min(mentions, 5) + heading + (name !== ` ${phrase} ` ? 0 : means ? 100 : 20);
}

function search(entries, text) {
  const terms = entries.filter((entry) => entry.means);
  const phrases = phrasings(fold(text), terms);
  if (!phrases[0]) return [];
  const named = terms.filter(({ name }) => phrases.includes(name.trim()));
  const taught = named.flatMap((term) => term.taught);
  const hits = entries.map((entry) => {
    const merits = phrases.map((phrase, index) => merit(entry, phrase) * (index ? 0.9 : 1));
    const best = Math.max(...merits);
    const teaches = entry.anchors?.some((anchor) => taught.includes(anchor));
    const aside = entry.same && entry.same !== entry.name && merits[0] < best; // Another synonym.
    const cited = /^[(§]/.test(text) && entry.heading.includes(text.trim()); // (7.1) is not §7.1.
    return { entry, phrase: phrases[merits.indexOf(best)], score: aside ? 0 : best + 40 * !!(teaches || (best && cited)) };
  });
  return hits.filter((hit) => hit.score).sort((a, b) => b.score - a.score);
}

// A line or two of the text, from a little before the phrase.
function excerpt(text, phrase) {
  const words = text.trim().split(" ");
  const sought = phrase.split(" ");
  const starts = (count) => (_, index) =>
    fold(words.slice(index, index + count).join(" ")).includes(` ${sought.slice(0, count).join(" ")}`);
  const place = [sought.length, 1].map((count) => words.findIndex(starts(count))).find((i) => i >= 0);
  const from = words.length > 26 ? Math.max((place ?? 0) - 7, 0) : 0;
  return `${from ? "… " : ""}${words.slice(from, from + 26).join(" ")}${from + 26 < words.length ? " …" : ""}`;
}

function mountSearch(panel) {
  const [input, status, list] = ["input", "[role=status]", "ol"].map((q) => panel.querySelector(q));
  let entries, script;

  function show() {
    if (!entries) return;
    const hits = search(entries, input.value);
    const count = hits.length > MOST_FOUND ? `The best ${MOST_FOUND} of ${hits.length}` : hits.length;
    status.textContent = !input.value.trim() ? "" : hits.length ? `${count} found.` : "Nothing found.";
    list.replaceChildren();
    for (const { entry, phrase } of hits.slice(0, MOST_FOUND)) {
      const link = add(add(list, "li", ""), "a", "", { href: entry.address });
      add(link, "strong", "", { textContent: entry.heading });
      add(link, "span", "aside", { textContent: entry.heading === entry.page ? "" : ` · ${entry.page}` });
      add(link, "span", "excerpt", { textContent: excerpt(entry.text, phrase) });
    }
  }

  function load() {
    status.textContent = "Loading…";
    script = add(document.head, "script", "", { src: "assets/index.js" });
    script.onload = () => {
      entries = SEARCH_INDEX.map((entry) => {
        const same = entry.means && fold(entry.means);
        return { ...entry, name: fold(entry.heading), body: fold(entry.text), same };
      });
      show();
    };
    script.onerror = () => {
      script = null;
      status.textContent = "The index could not be loaded. Check the connection, and type again.";
    };
  }

  panel.addEventListener("toggle", () => panel.open && (input.focus(), script || load()));
  input.addEventListener("input", () => (script ? show() : load()));
  input.addEventListener("keydown", ({ key }) => key === "Enter" && list.querySelector("a")?.click());
  panel.hidden = false;
}

mountSearch(document.querySelector(".search"));
