// The map and the sortable table of a capacity or a criticality analysis.
const FIRST_ROWS = 20;
let order = null; // { column, falling }; the column of ids is -1
let rowsShown = FIRST_ROWS;

function cellText(column, row) {
  const value = shown.frame.cells[column][row];
  return typeof value === "string" ? value : number(value, shown.design.columns[column].decimals);
}

function tipLines({ scope, index }) {
  const row = scope === shown.design.scope ? shown.frame.elements.indexOf(index) : -1;
  if (row < 0) return [];
  const lines = shown.design.columns.map(({ title }, column) => `${title}: ${cellText(column, row)}`);
  return shown.frame.short[row] ? [...lines, `${words.short_nodes}: ${shown.frame.short[row]}`] : lines;
}

// What is unknown comes last, whichever way the column is sorted.
function sortedRows(ids) {
  const keys = order.column < 0 ? ids : shown.frame.cells[order.column];
  const { compare } = new Intl.Collator(document.documentElement.lang, { numeric: true });
  return [...ids.keys()].sort((one, other) => {
    const [a, b] = [keys[one], keys[other]];
    if (a === null || b === null) return (a === null) - (b === null);
    return (order.falling ? -1 : 1) * (typeof a === "string" ? compare(a, b) : a - b);
  });
}

function heading(title, column, className) {
  const [cell, button] = [make("th", "", className), make("button", title)];
  if (column === order.column) cell.setAttribute("aria-sort", order.falling ? "descending" : "ascending");
  button.onclick = () => {
    order = { column, falling: column === order.column && !order.falling };
    listRows();
    part("rows").tHead.querySelector("[aria-sort] button").focus();
  };
  cell.append(button);
  return cell;
}

function listRows() {
  const { design, geometry, frame } = shown;
  const ids = frame.elements.map((index) => geometry.ids[design.scope][index]);
  const styles = frame.cells.map((cells) => (cells.some((cell) => typeof cell === "string") ? "" : "number"));
  const head = make("tr", "");
  head.append(heading(geometry.nouns[design.scope], -1), ...design.columns.map(({ title }, column) => heading(title, column, styles[column])));
  part("rows").tHead.replaceChildren(head);
  const body = make("tbody", "");
  for (const row of sortedRows(ids).slice(0, rowsShown)) {
    const line = make("tr", "");
    line.append(idCell({ scope: design.scope, index: frame.elements[row] }), ...styles.map((style, column) => valueCell(cellText(column, row), design.columns[column].title, style)));
    body.append(line);
  }
  part("rows").tBodies[0].replaceWith(body);
  part("count").textContent = fill(words.shown, { count: number(body.rows.length, 0), total: number(ids.length, 0) });
  part("more").hidden = rowsShown >= ids.length;
}

let listed = null; // the design whose columns `order` refers to
function list() {
  if (listed !== shown.design) [listed, order] = [shown.design, shown.design.order];
  listRows();
}

part("more").onclick = () => {
  rowsShown *= 5;
  listRows();
};
await start();
