// Ties a map to its selectors and its tip. The script that follows gives tipLines(element) and list(),
// which fills the table, and then calls start(). Ids only ever enter the page as text.
const part = (name) => document.getElementById(`map-${name}`);
const { designs, colours, plain, words, units } = JSON.parse(part("data").textContent);
const view = new MapView(part("canvas"), colours, plain);
const MARKS = { "-": "−", ".": {{ say("format.decimal") | tojson }}, ",": {{ say("format.thousands") | tojson }} };
let shown = null; // { design, geometry, frame, layer }
let requests = 0;

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}

function make(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

const fill = (text, values) => text.replace(/\{(\w+)\}/g, (_, name) => values[name]);

function number(value, decimals) {
  if (value === null) return "–";
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return (value + 0).toLocaleString("en", digits).replace(/[-.,]/g, (mark) => MARKS[mark]);
}

function describe(element, x, y) {
  const tip = part("tip");
  tip.hidden = !element;
  if (!element) return;
  const { scope, index } = element;
  const { geometry } = shown;
  const name = make("strong", `${(scope === "link" && geometry.devices[index]) || geometry.nouns[scope]} ${geometry.ids[scope][index]}`);
  tip.replaceChildren(name, ...tipLines(element).map((line) => make("div", line)));
  const beside = (at, size, room) => `${Math.max(0, at + 18 + size > room ? at - 18 - size : at + 18)}px`;
  tip.style.left = beside(x, tip.offsetWidth, view.canvas.clientWidth);
  tip.style.top = beside(y, tip.offsetHeight, view.canvas.clientHeight);
}

function mark(element) {
  view.marked = element;
  if (element) view.goTo(element);
  view.draw();
  describe(element, ...(element ? view.middle(element) : []));
}

// A table's cell that leads to the element on the map.
function idCell(element) {
  const [cell, button] = [make("td", ""), make("button", shown.geometry.ids[element.scope][element.index])];
  button.onclick = () => {
    mark(element);
    view.canvas.scrollIntoView({ block: "nearest" });
  };
  cell.append(button);
  cell.dataset.heading = shown.geometry.nouns[element.scope];
  return cell;
}

// A table's cell that carries its heading, for a screen too narrow for columns.
function valueCell(text, heading, className) {
  const cell = make("td", text, className);
  cell.dataset.heading = heading;
  return cell;
}

// Keeps the reader's choice if the new options have it.
function offer(select, options, usual) {
  const chosen = options.some(([value]) => value === select.value) ? select.value : usual;
  select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  select.value = chosen;
  return chosen;
}

// A class without a name is left out, and so is a rare one that does not occur.
function listKey({ key, heading, rare = [] }, classes) {
  const entries = key.flatMap((name, level) => {
    if (!name || (rare.includes(level) && !classes.includes(level))) return [];
    const [entry, dot] = [make("span", name), make("i", "")];
    dot.style.cssText = `background: ${colours[level]}; --size: ${7 + 1.4 * level}px`;
    entry.prepend(dot);
    return [entry];
  });
  part("key").replaceChildren(heading ? `${heading}:` : "", ...entries);
}

async function update() {
  const request = ++requests;
  const design = designs[part("design").selectedIndex];
  const year = offer(part("year"), Object.keys(design.frames).map((each) => [each, each]), String(design.year));
  const check = offer(part("check"), design.layers.map((each) => [each.name, each.title]), design.layer);
  design.unpacked ??= unpack(design.geometry);
  const [geometry, frame] = await Promise.all([design.unpacked, unpack(design.frames[year])]);
  if (request !== requests) return; // a later choice has overtaken this one
  const layer = design.layers.find((each) => each.name === check);
  shown = { design, geometry, frame, layer };
  view.marked = null;
  const classes = layer.ofAllYears ? geometry.classes[check] : frame.classes[check];
  view.show(geometry, layer.scope, classes);
  listKey(layer, classes);
  describe(null);
  list();
  part("year").disabled = Boolean(layer.ofAllYears);
  part("caption").textContent = layer.caption;
  part("note").textContent = geometry.note;
  part("title").textContent = [design.name, !layer.ofAllYears && Number(year), layer.title].filter(Boolean).join(" · ");
}

function find() {
  const id = part("find").value.trim();
  const found = [shown.layer.scope, "node", "link"]
    .map((scope) => ({ scope, index: shown.geometry.ids[scope].indexOf(id) }))
    .find(({ index }) => index >= 0);
  part("find").setAttribute("aria-invalid", Boolean(id && !found));
  mark(found ?? null);
}

function move(change) {
  change();
  describe(null);
  view.drawSoon();
}

function listen() {
  const { canvas } = view;
  let held = null;
  for (const name of ["design", "year", "check"]) part(name).onchange = update;
  part("find").oninput = find;
  part("in").onclick = () => move(() => view.zoomBy(2));
  part("out").onclick = () => move(() => view.zoomBy(0.5));
  part("all").onclick = () => move(() => view.showAll());
  canvas.ondblclick = (event) => move(() => view.zoomBy(2, event.offsetX, event.offsetY));
  canvas.onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // the plain wheel scrolls the page
    event.preventDefault();
    move(() => view.zoomBy(event.deltaY < 0 ? 1.3 : 1 / 1.3, event.offsetX, event.offsetY));
  };
  canvas.onpointermove = ({ offsetX: x, offsetY: y }) => {
    if (!held) return describe(view.elementAt(x, y), x, y);
    move(() => view.pan(x - held[0], y - held[1]));
    held = [x, y];
  };
  canvas.onpointerdown = ({ offsetX: x, offsetY: y, pointerId }) => {
    held = [x, y];
    canvas.setPointerCapture(pointerId);
    describe(view.elementAt(x, y), x, y); // a finger cannot hover
  };
  canvas.onpointerup = canvas.onpointercancel = () => (held = null);
  canvas.onmouseleave = () => describe(null);
  addEventListener("resize", () => view.drawSoon());
}

async function start() {
  part("design").append(...designs.map(({ name }) => new Option(name, name)));
  await update();
  listen();
}
