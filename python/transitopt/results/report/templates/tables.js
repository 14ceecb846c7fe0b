// Sorting and filtering the table of routes.

const routeTable = document.getElementById("route-table");
const routeRows = [...routeTable.tBodies[0].rows];
const sorters = routeTable.querySelectorAll("th[data-column]");
const collator = new Intl.Collator("en", { numeric: true });

function sortRoutes(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  sorters.forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const text = (row) => row.cells[heading.dataset.column].textContent;
  const number = (row) => parseFloat(text(row).replace(/[$,%]/g, ""));
  const byText = (a, b) => sign * collator.compare(text(a), text(b));
  // Routes without a figure stay last, whichever way the table is sorted.
  const byNumber = (a, b) => isNaN(number(a)) - isNaN(number(b)) || sign * (number(a) - number(b)) || 0;
  routeRows.sort(heading.classList.contains("text") ? byText : byNumber);
  routeTable.tBodies[0].replaceChildren(...routeRows);
}

function filterRoutes(query) {
  const wanted = query.toLowerCase().split(/\s+/);
  for (const row of routeRows) {
    const cells = [...row.querySelectorAll("th, .text")];
    const words = cells.flatMap((cell) => cell.textContent.toLowerCase().split(/\s+/));
    // Matching the starts of words keeps "peak" from finding "offpeak".
    row.hidden = !wanted.every((start) => words.some((word) => word.startsWith(start)));
  }
}

for (const heading of sorters) {
  heading.addEventListener("click", () => sortRoutes(heading));
  heading.addEventListener("keydown", (event) => event.key === "Enter" && sortRoutes(heading));
}
document.getElementById("route-filter").addEventListener("input", (event) => filterRoutes(event.target.value));
