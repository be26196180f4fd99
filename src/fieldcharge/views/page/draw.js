// Making elements and text. Users' words only ever go in as text nodes, never as markup.

// More rows than these are slow to redraw at every poll; a search finds the rest.
const MOST_ROWS = 200;

const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS(byId("map").namespaceURI, tag), attributes, children);

// Make a node's children like `wanted`. An element of the same tag and `data-key` stays and is
// changed in place, so that an update keeps a click under way, the focus, the scroll and open groups.
function patch(node, wanted) {
  const keyOf = (each) => `${each.nodeName} ${each.dataset?.key ?? ""}`;
  const [spare, focused] = [new Map(), document.activeElement];
  for (const old of [...node.childNodes].reverse()) (spare.get(keyOf(old)) ?? spare.set(keyOf(old), []).get(keyOf(old))).push(old);
  const children = wanted.map((each) => {
    const fresh = typeof each === "string" ? new Text(each) : each;
    const old = spare.get(keyOf(fresh))?.pop();
    return old ? madeLike(old, fresh) : fresh;
  });
  for (const old of [...spare.values()].flat()) old.remove();
  let next = node.firstChild;
  for (const child of children) child === next ? (next = next.nextSibling) : node.insertBefore(child, next);
  if (focused !== document.activeElement) focused.focus({ preventScroll: true });
}

function madeLike(old, fresh) {
  if (old instanceof Text) return old.data === fresh.data ? old : Object.assign(old, { data: fresh.data });
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (name === "open" || value === old.getAttribute(name)) continue;
    value === null ? old.removeAttribute(name) : old.setAttribute(name, value);
  }
  old.onclick = fresh.onclick;
  patch(old, [...fresh.childNodes]);
  return old;
}

function write(texts) {
  for (const [id, text] of Object.entries(texts)) patch(byId(id), text === "" ? [] : [`${text}`]);
}

function link(text, action, key = text) {
  const button = html("button", { type: "button", class: "link", "data-key": key }, text);
  button.onclick = action;
  return button;
}

const polyline = (points) =>
  points.map(([x, y], i) => `${i ? "L" : "M"}${x.toFixed(1)},${y.toFixed(1)}`).join("");

const amount = (value) =>
  value.toLocaleString("en", value >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 });

const brief = (value) => value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const seconds = (value) => `${Math.round(value).toLocaleString("en")} s`;

const counted = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;

function duration(value) {
  const [s, min, h] = [1, 60, 3600].map((unit) => Math.round(value / unit));
  if (s < 120) return `${s} s`;
  if (min < 60) return `${min} min`;
  if (min < 2880) return `${Math.floor(min / 60)} h${min % 60 ? ` ${min % 60} min` : ""}`;
  return `${Math.floor(h / 24)} days${h % 24 ? ` ${h % 24} h` : ""}`;
}

// The largest of 1, 2 or 5 times a power of ten that is at most `value`.
function roundDown(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [5, 2, 1].find((step) => step * power <= value * 1.000001);
}
