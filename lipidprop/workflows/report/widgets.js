// Tooltips for the plots and filters for the tables of widgets.py. Users' text is only ever set as textContent.

const REACH = 12; // pixels from a dot within which it answers
const HANDICAP = 5; // pixels by which a pale dot counts as further away

function enliven(root) {
  root.querySelectorAll("figure[data-dots]").forEach(addTooltips);
  root.querySelectorAll(".listing[data-rows]").forEach(addFilters);
}

// A function that unpacks the data when it is first needed.
function lazily(packed) {
  let data;
  const unpack = () => {
    const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  };
  return () => (data ??= unpack());
}

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function addTooltips(figure) {
  const image = figure.querySelector("img"), load = lazily(figure.dataset.dots);
  const ring = element("div", "ring"), tip = element("div", "tip");
  tip.setAttribute("role", "tooltip");
  const hide = () => (ring.hidden = tip.hidden = true);
  hide();
  figure.append(ring, tip);
  let latest;

  async function point(event) {
    latest = event;
    const dots = await load();
    if (latest !== event) return;
    const box = image.getBoundingClientRect(), zoom = box.width / image.naturalWidth;
    const away = (dot) =>
      Math.hypot(dots.x[dot] * zoom + box.left - event.clientX, dots.y[dot] * zoom + box.top - event.clientY) +
      HANDICAP * dots.isBackdrop[dot];
    // Of dots at one place, the last drawn is on top.
    const near = [...dots.x.keys()].filter((dot) => away(dot) <= REACH).sort((a, b) => away(a) - away(b) || b - a);
    if (!near.length) return hide();
    const [dot] = near, [name, ...lines] = dots.tips[dot].split("\n");
    const beneath = near.filter((other) => Math.hypot(dots.x[other] - dots.x[dot], dots.y[other] - dots.y[dot]) < 2);
    const others = [...new Set(beneath.map((other) => dots.tips[other].split("\n")[0]))].filter((one) => one !== name);
    tip.replaceChildren(element("b", "", name), ...lines.map((line) => element("div", "", line)));
    if (others.length) {
      const more = others.length > 3 ? ` and ${others.length - 3} more` : "";
      tip.append(element("div", "also", `Also here: ${others.slice(0, 3).join(", ")}${more}`));
    }
    ring.hidden = tip.hidden = false;
    const x = dots.x[dot] * zoom, y = dots.y[dot] * zoom;
    const fitsRight = x + 14 + tip.offsetWidth <= box.width;
    const fitsBelow = box.top + y + 14 + tip.offsetHeight <= innerHeight;
    Object.assign(ring.style, { left: `${x}px`, top: `${y}px` });
    tip.style.left = `${Math.max(0, fitsRight ? x + 14 : x - 14 - tip.offsetWidth)}px`;
    tip.style.top = `${fitsBelow ? y + 14 : y - 14 - tip.offsetHeight}px`;
  }

  image.addEventListener("pointermove", point);
  image.addEventListener("pointerdown", point);
  image.addEventListener("pointerleave", (event) => {
    if (event.pointerType !== "touch") latest = hide();
  });
}

function addFilters(listing) {
  const load = lazily(listing.dataset.rows), part = (selector) => listing.querySelector(selector);
  const selects = [...listing.querySelectorAll("select")], headers = [...listing.querySelectorAll("th")];
  let sortedBy = -1, direction = 1, steps = 1;

  function cell(data, column, row) {
    const text = data.columns[column][row], kind = data.kinds[column];
    const tint = kind === "verdict" && Object.hasOwn(data.tints, text) ? data.tints[text] : "";
    return element("td", `${kind} ${tint}`, text);
  }

  function sorted(data, rows) {
    const texts = data.columns[sortedBy], { compare } = new Intl.Collator("en", { numeric: true });
    const order = data.kinds[sortedBy] === "n" ? (a, b) => a - b : compare;
    return rows.sort((a, b) => !texts[a] - !texts[b] || direction * order(texts[a], texts[b]));
  }

  async function show() {
    const data = await load(), sought = part("input").value.trim().toLowerCase(), all = [...data.columns[0].keys()];
    let rows = all.filter(
      (row) =>
        selects.every((select, place) => !select.selectedIndex || data.filters[place][row] === select.value) &&
        (!sought || data.columns.some((texts) => texts[row].toLowerCase().includes(sought))),
    );
    if (sortedBy >= 0) rows = sorted(data, rows);
    const shown = rows.slice(0, steps * data.step).map((row) => {
      const line = element("tr", "");
      line.append(...data.columns.map((_, column) => cell(data, column, row)));
      return line;
    });
    part("tbody").replaceChildren(...shown);
    part(".more").hidden = shown.length === rows.length;
    const count = (some) => some.length.toLocaleString("en");
    part("output").textContent =
      rows.length < all.length ? `${count(rows)} of ${count(all)} rows` : `${count(all)} row${all.length === 1 ? "" : "s"}`;
  }

  function restart() {
    steps = 1;
    part(".rows").scrollTop = 0;
    show();
  }

  part(".filters").addEventListener("input", restart);
  // The web page would take typed letters for its own shortcuts.
  part(".filters").addEventListener("keydown", (event) => event.stopPropagation());
  part(".more").addEventListener("click", () => (steps++, show()));
  headers.forEach((header, column) =>
    header.addEventListener("click", () => {
      direction = sortedBy === column ? -direction : 1;
      sortedBy = column;
      headers.forEach((other) => other.removeAttribute("aria-sort"));
      header.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
      restart();
    }),
  );
  show();
}
