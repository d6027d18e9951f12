"use strict";
// Sorting and filtering of the table of runs. The page is complete without it.
const table = document.getElementById("runs");
const rows = Array.from(table.tBodies[0].rows);
const search = document.getElementById("search");
const disagreementsOnly = document.getElementById("disagreements-only");
const choices = Array.from(document.querySelectorAll(".filters select"));
const collator = new Intl.Collator("en", { numeric: true });

function matches(row, words) {
  const text = Array.from(row.querySelectorAll(".text"), (cell) => cell.textContent).join(" ").toLowerCase();
  return (
    words.every((word) => text.includes(word)) &&
    choices.every((choice) => choice.selectedIndex === 0 || row.dataset[choice.id] === choice.value) &&
    (!disagreementsOnly.checked || row.classList.contains("disagreement"))
  );
}

function filter() {
  const words = search.value.toLowerCase().split(/\s+/);
  for (const row of rows) row.hidden = !matches(row, words);
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = `${shown} of ${rows.length} runs`;
}

function compare(first, second, sign) {
  if (first.classList.contains("text")) return sign * collator.compare(first.textContent, second.textContent);
  const [a, b] = [first, second].map((cell) => Number(cell.dataset.value ?? cell.textContent));
  // Unknown numbers go last in both directions.
  return isNaN(a) || isNaN(b) ? isNaN(a) - isNaN(b) : sign * (a - b);
}

function sort(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  rows.sort((a, b) => compare(a.cells[heading.cellIndex], b.cells[heading.cellIndex], sign));
  table.tBodies[0].replaceChildren();
  for (const row of rows) table.tBodies[0].append(row);
}

for (const button of table.tHead.querySelectorAll("button")) {
  button.addEventListener("click", () => sort(button.parentElement));
}
document.querySelector(".filters").addEventListener("input", filter);
filter();
