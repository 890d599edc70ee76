"use strict";
// Names reach the page through textContent only, so markup in them stays text.
const PAGE = 200;
const { tables, tips, trees } = JSON.parse(document.getElementById("data").textContent);
const map = document.getElementById("map");
const svg = map.querySelector("svg");
const drawn = [...map.querySelectorAll("#lanes > path, #empties > path")];
const picker = document.getElementById("destination");
const byName = new Intl.Collator("en", { numeric: true }).compare;
const numbers = (options) => new Intl.NumberFormat("en", options).format;
const formats = {
  text: String,
  number: numbers({ maximumSignificantDigits: 15 }),
  money: numbers({ minimumFractionDigits: 2, maximumFractionDigits: 2 }),
  change: numbers({ minimumFractionDigits: 2, maximumFractionDigits: 2, signDisplay: "exceptZero" }),
  time: numbers({ minimumFractionDigits: 2, maximumFractionDigits: 2 }),
  share: numbers({ style: "percent" }),
};

// A row's last cell lists its lanes by their place in `drawn`.
function pickOut(rows) {
  const chosen = rows && new Set(rows.flatMap((row) => row.at(-1)));
  drawn.forEach((path, place) => path.classList.toggle("dim", !!chosen && !chosen.has(place)));
  map.classList.toggle("picking", !!chosen);
}

// A tree's first lane ends at its destination, which gets a ring.
function showTree() {
  const tree = trees[picker.value];
  pickOut(tree && [tree]);
  document.getElementById("tree").textContent = tree?.[1] ?? "";
  document.getElementById("root")?.remove();
  const last = drawn[tree?.[2][0]];
  if (!last) return;
  const { x, y } = last.getPointAtLength(last.getTotalLength());
  const ring = document.createElementNS(svg.namespaceURI, "circle");
  for (const [name, value] of Object.entries({ id: "root", cx: x, cy: y, r: 13 })) ring.setAttribute(name, value);
  svg.append(ring);
}

function setUpTrees() {
  trees.sort((a, b) => byName(a[0], b[0]));
  trees.forEach(([name], index) => picker.add(new Option(name, index)));
  picker.onchange = showTree;
}

function setUpTable(section, rows) {
  const headings = [...section.querySelectorAll("th")];
  const kinds = headings.map((heading) => heading.dataset.kind);
  const [search, more] = ["input", ".more"].map((part) => section.querySelector(part));
  const text = (row) => row.filter((cell) => typeof cell === "string").join(" ").toLowerCase();
  let searchable, wholeWords;
  let limit = PAGE;

  function show() {
    const typed = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    if (typed.length && !searchable) {
      searchable = new Map(rows.map((row) => [row, ` ${text(row)} `]));
      wholeWords = new Set([...searchable.values()].flatMap((words) => words.split(" ")));
    }
    // A whole name finds itself alone: FC1 is not FC10.
    const words = typed.map((word) => (wholeWords.has(word) ? ` ${word} ` : word));
    const found = rows.filter((row) => words.every((word) => searchable.get(row).includes(word)));
    const body = section.querySelector("tbody");
    body.replaceChildren();
    for (const row of found.slice(0, limit)) {
      const line = body.insertRow();
      kinds.forEach((kind, column) => {
        const cell = line.insertCell();
        cell.dataset.kind = kind;
        cell.textContent = row[column] === null ? "" : formats[kind](row[column]);
      });
    }
    const counts = [Math.min(limit, found.length), found.length].map(formats.number);
    section.querySelector("[role=status]").textContent = `Showing ${counts[0]} of ${counts[1]}.`;
    more.hidden = found.length <= limit;
    const picks = words.length && rows.some((row) => row.at(-1).length);
    if (picker) {
      if (picks) picker.value = "";
      showTree();
    }
    if (picks || !picker) pickOut(picks ? found : null);
  }

  headings.forEach((heading, column) => {
    heading.onclick = () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      const compare = kinds[column] === "text" ? (a, b) => byName(a ?? "", b ?? "") : (a, b) => (a ?? sign * 1e308) - (b ?? sign * 1e308);
      rows.sort((a, b) => sign * compare(a[column], b[column]));
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      show();
    };
  });
  search.oninput = () => {
    limit = PAGE;
    show();
  };
  more.onclick = () => {
    limit *= 5;
    show();
  };
  show();
}

function describeLanes() {
  tips.forEach((tip, place) => {
    const title = document.createElementNS(svg.namespaceURI, "title");
    title.textContent = tip;
    drawn[place]?.append(title);
  });
}

function setUpZoom() {
  const [whole, view] = [svg.getAttribute("viewBox"), svg.viewBox.baseVal];
  const reset = document.getElementById("reset");
  const mark = (zoomed) => (reset.hidden = !map.classList.toggle("zoomed", zoomed));
  svg.ondblclick = (event) => {
    const at = new DOMPoint(event.x, event.y).matrixTransform(svg.getScreenCTM().inverse());
    const box = [(view.x + at.x) / 2, (view.y + at.y) / 2, view.width / 2, view.height / 2];
    svg.setAttribute("viewBox", box.join(" "));
    mark(true);
  };
  svg.onpointermove = (event) => {
    if (!event.buttons || reset.hidden) return;
    view.x -= (event.movementX * view.width) / svg.clientWidth;
    view.y -= (event.movementY * view.width) / svg.clientWidth;
  };
  reset.onclick = () => {
    svg.setAttribute("viewBox", whole);
    mark(false);
  };
}

setUpZoom();
describeLanes();
if (picker) setUpTrees();
for (const [name, rows] of Object.entries(tables)) {
  setUpTable(document.getElementById(`${name}-table`), rows);
}
