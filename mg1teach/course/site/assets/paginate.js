// Page numbers for the print edition. A browser will not say where its pages break, so this script
// chooses the breaks. The text has a fixed width, and a page of it fits both A4 and US Letter.

const PAGE = (243 * 96) / 25.4; // Pixels: what print.css leaves of Letter, less room for margins.
const DIVISIBLE = "main, header, article, div, details, blockquote, ol, ul, li, table, thead, tbody";
const LEADS_ON = "h1, h2, h3, h4, summary, thead tr";

const isBlock = (node) =>
  node instanceof Element ? !getComputedStyle(node).display.startsWith("inline") : !node.data.trim();

// The parts that no page break may cut, in order.
function blocks(part) {
  const { height } = part.getBoundingClientRect();
  const small = part.matches(".reveal, .table") && height < PAGE / 4;
  if (!height) return [];
  if (small || !part.matches(DIVISIBLE) || ![...part.childNodes].every(isBlock)) return [part];
  return [...part.children].flatMap(blocks);
}

function paginate() {
  const parts = blocks(document.querySelector("main"));
  for (const part of parts) {
    const { height } = part.getBoundingClientRect();
    if (height > PAGE) part.style.zoom = (0.95 * PAGE * (part.style.zoom || 1)) / height;
  }
  const boxes = parts.map((part) => part.getBoundingClientRect());
  const firsts = [0]; // The first part of each page.
  for (let index = 1; index < parts.length; index++) {
    const fits = (first) => boxes[index].bottom - boxes[first].top <= PAGE;
    if (parts[index].closest("article") !== parts[index - 1].closest("article")) firsts.push(index);
    else if (!fits(firsts.at(-1))) {
      let first = index;
      while (parts[first - 1].matches(LEADS_ON) && fits(first - 1)) first--;
      firsts.push(first);
    }
  }
  const numbers = [...document.querySelectorAll("a > .page")].map((number) => {
    const target = document.getElementById(decodeURIComponent(number.parentElement.hash.slice(1)));
    const { top } = (target.querySelector("h1") ?? target).getBoundingClientRect();
    return [number, firsts.findLastIndex((first) => boxes[first].top <= top + 1) + 1];
  });
  for (const [number, page] of numbers) number.textContent = page;
  for (const part of document.querySelectorAll(".new-page")) part.classList.remove("new-page");
  for (const first of firsts.slice(1)) parts[first].classList.add("new-page");
}

addEventListener("load", () => document.fonts.ready.then(paginate));
addEventListener("beforeprint", paginate);
