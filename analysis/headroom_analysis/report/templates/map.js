// The tip and the table of the map of failures.
const WORST_ROWS = 8;
const QUANTITIES = {
  node: { name: words.pressure, unit: units.pressure, decimals: 1, fixed: words.elevation, fixedUnit: units.elevation },
  link: { name: words.velocity, unit: units.velocity, decimals: 2, fixed: words.bore, fixedUnit: units.bore },
};

function percent(permille) {
  if (permille === 0.5) return `<${number(0.1, 1)}%`;
  if (permille === 999.5) return `>${number(99.9, 1)}%`;
  return `${number(permille / 10, permille % 1000 ? 1 : 0)}%`;
}

const exempt = (scope, index) => shown.geometry.exempt[scope][index] ?? 0;

// The median, and the range that holds 90% of the samples.
function spread({ scope, index }) {
  const [low, median, high] = shown.frame.spread[scope].map((row) => number(row[index], QUANTITIES[scope].decimals));
  return [median, median === "–" ? median : fill(words.range, { low, high })];
}

function tipLines(element) {
  const { scope, index } = element;
  const { geometry, frame, design } = shown;
  const quantity = QUANTITIES[scope];
  const [median, range] = spread(element);
  const lines = design.layers
    .filter((layer) => layer.scope === scope && !layer.ofAllYears)
    .map((layer) => `${layer.title}: ${percent(frame.permille[layer.name][index])}`);
  if (scope === "node" && geometry.firstYears?.[index]) lines.push(`${words.first_year}: ${geometry.firstYears[index]}`);
  if (median !== "–") lines.push(`${quantity.name}: ${median} ${quantity.unit} (${words.band}: ${range})`);
  const fixed = geometry.fixed[scope][index];
  if (fixed !== null) lines.push(`${quantity.fixed}: ${number(fixed, 1)} ${quantity.fixedUnit}`);
  return exempt(scope, index) ? [words.exempt, ...lines] : lines;
}

function listWorst(headings, scope, indices, textsOf) {
  const head = make("tr", "");
  head.append(...[shown.geometry.nouns[scope], ...headings].map((text, column) => make("th", text, column ? "number" : "")));
  part("worst").tHead.replaceChildren(head);
  // Exempt places often fail in every sample, and would crowd out those that decide.
  indices.sort((a, b) => exempt(scope, a) - exempt(scope, b));
  const rows = indices.slice(0, WORST_ROWS).map((index) => {
    const [row, id] = [make("tr", ""), idCell({ scope, index })];
    if (exempt(scope, index)) id.append(" ", make("small", words.exempt));
    row.append(id, ...textsOf(index).map((text, column) => valueCell(text, headings[column], "number")));
    return row;
  });
  part("worst").tBodies[0].replaceChildren(...rows);
  part("worst").hidden = !rows.length;
}

function listFirstYears() {
  const { firstYears, fixed } = shown.geometry;
  const failing = [...firstYears.keys()].filter((index) => firstYears[index]);
  part("count").textContent = fill(words.first_count, { count: number(failing.length, 0), total: number(firstYears.length, 0) });
  const [low] = shown.frame.spread.node;
  failing.sort((a, b) => firstYears[a] - firstYears[b] || low[a] - low[b]);
  const headings = [words.first_year, `${words.elevation} (${units.elevation})`];
  listWorst(headings, "node", failing, (index) => [firstYears[index], number(fixed.node[index], 1)]);
}

function list() {
  const { geometry, frame, layer } = shown;
  if (layer.ofAllYears) return listFirstYears();
  const { scope } = layer;
  const chances = frame.permille[layer.name];
  const failing = [...chances.keys()].filter((index) => chances[index] > 0);
  const counts = { count: number(failing.length, 0), total: number(chances.length, 0) };
  part("count").textContent = fill(failing.length ? geometry.failing[scope] : words.none_failing, counts);

  // Of equal chances, the one that is furthest on the wrong side comes first.
  const [low, , high] = frame.spread[scope];
  const further = layer.name.startsWith("max") ? (a, b) => high[b] - high[a] : (a, b) => low[a] - low[b];
  failing.sort((a, b) => chances[b] - chances[a] || further(a, b));
  const { name, unit, fixed, fixedUnit } = QUANTITIES[scope];
  const headings = [words.chance, `${name}, ${words.median} (${unit})`, `${words.band} (${unit})`, `${fixed} (${fixedUnit})`];
  listWorst(headings, scope, failing, (index) => [percent(chances[index]), ...spread({ scope, index }), number(geometry.fixed[scope][index], 1)]);
}

await start();
