// Sorts the tables, filters the results, and shows a result's seeds and settings.
// Names come from users, so they enter the page only as text nodes.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const filters = document.getElementById("filters");
const explorer = document.getElementById("explorer");
const dialog = document.getElementById("seeds");

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function row(tag, cells) {
  return element("tr", ...cells.map((cell) => element(tag, cell)));
}

// Sorting

function leadingNumber(text) {
  const found = /^[+-]?\d[\d,]*(\.\d+)?(e[+-]?\d+)?/.exec(text);
  return found ? Number(found[0].replaceAll(",", "")) : NaN;
}

// In both directions, numbers come before words and blanks come last.
function compareCells(a, b, sign) {
  const [x, y] = [a, b].map(leadingNumber);
  const kind = (text, number) => (!Number.isNaN(number) ? 0 : text ? 1 : 2);
  return kind(a, x) - kind(b, y) || sign * (x - y || a.localeCompare(b));
}

function sortRows(table) {
  const heading = table.querySelector("th[aria-sort]");
  if (!heading) return;
  const sign = heading.getAttribute("aria-sort") === "ascending" ? 1 : -1;
  const text = (one) => one.cells[heading.cellIndex].textContent;
  const body = table.tBodies[0];
  body.append(...[...body.rows].sort((a, b) => compareCells(text(a), text(b), sign)));
}

for (const heading of document.querySelectorAll(".sortable th")) {
  heading.append(element("button", ...heading.childNodes));
  heading.addEventListener("click", () => {
    const order = heading.getAttribute("aria-sort") === "ascending" ? "descending" : "ascending";
    for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", order);
    sortRows(heading.closest("table"));
  });
}

// Filtering

function measureLabel(name) {
  return data.measures[name];
}

// For each filter, the values that a result has, each with its label.
const OFFERS = {
  task: (result) => [[result.task, data.tasks[result.task].label]],
  dataset: (result) => [[result.dataset, result.labels.dataset]],
  method: (result) => [[result.method, result.labels.method]],
  measure: (result) => Object.keys(result.measures).map((name) => [name, measureLabel(name)]),
};

function passes(result, except) {
  return Object.entries(OFFERS).every(([name, offers]) => {
    const wanted = filters.elements[name].value;
    return name === except || !wanted || offers(result).some(([value]) => value === wanted);
  });
}

// Each list offers only what the other filters leave, so that no choice gives an empty table.
function offerChoices() {
  for (const [name, offers] of Object.entries(OFFERS)) {
    const select = filters.elements[name];
    const chosen = select.value;
    const labels = new Map(data.results.filter((result) => passes(result, name)).flatMap(offers));
    select.replaceChildren(new Option(name === "measure" ? "The task's main one" : "All", ""));
    for (const [value, label] of labels) select.add(new Option(label, value));
    select.value = chosen;
  }
}

function summaryText(measure) {
  return measure.mean + (measure.sd ? ` ± ${measure.sd}` : "");
}

function resultRow(result) {
  const main = data.tasks[result.task].measure;
  const name = filters.elements.measure.value || (main in result.measures ? main : Object.keys(result.measures)[0]);
  const measure = result.measures[name];
  const button = element("button", summaryText(measure));
  button.dataset.result = data.results.indexOf(result);
  const remarks = [...result.remarks, ...(measure.failed ? [`${measure.failed} failed`] : [])];
  const { method, dataset } = result.labels;
  const facts = [data.tasks[result.task].label, result.seeds.length, result.seconds, remarks.join("; ")];
  return row("td", [method, dataset, button, measureLabel(name), ...facts]);
}

function showResults() {
  offerChoices();
  const shown = data.results.filter((result) => passes(result));
  explorer.tBodies[0].replaceChildren(...shown.map(resultRow));
  sortRows(explorer);
  document.getElementById("count").textContent = `Showing ${shown.length} of ${data.results.length} results.`;
}

filters.addEventListener("change", showResults);
filters.addEventListener("reset", () => {
  // The event comes before the browser clears the lists.
  for (const select of filters.querySelectorAll("select")) select.value = "";
  showResults();
});
showResults();

// A result's seeds and settings

function showSeeds(result) {
  const measures = Object.entries(result.measures);
  const notes = [["chosen settings", result.chosen], ["remark", result.reasons]].filter(
    ([, texts]) => Object.keys(texts).length,
  );
  const seedRow = (seed) =>
    row("td", [
      seed,
      ...measures.map(([, measure]) => measure.values[seed] ?? (measure.failed ? "failed" : "")),
      ...notes.map(([, texts]) => texts[seed] ?? ""),
    ]);
  dialog.querySelector("h3").textContent = `${result.labels.method} on ${result.labels.dataset}`;
  dialog.querySelector("p").textContent = [`${result.task}/${result.dataset}/${result.method}`, ...result.remarks].join("; ");
  document.getElementById("values").replaceChildren(
    element("thead", row("th", ["seed", ...measures.map(([name]) => measureLabel(name)), ...notes.map(([name]) => name)])),
    element("tbody", ...result.seeds.map(seedRow)),
    element("tfoot", row("td", ["mean ± standard deviation", ...measures.map(([, one]) => summaryText(one))])),
  );
  const settings = Object.entries(result.setup).map((pair) => row("td", pair));
  document.getElementById("settings").replaceChildren(element("tbody", ...settings));
  dialog.showModal();
}

document.addEventListener("click", ({ target }) => {
  if (target.dataset.result) showSeeds(data.results[target.dataset.result]);
});
