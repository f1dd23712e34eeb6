// Sort a table by the column whose heading is pressed. The first table, the summary, keeps its order.
for (const table of [...document.querySelectorAll("table")].slice(1)) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    const numeric = heading.classList.contains("number");
    const text = (row) => row.cells[column].textContent;
    const number = (row) => Number(text(row).replaceAll(",", ""));
    const order = (a, b) =>
      numeric ? number(a) - number(b) : text(a).localeCompare(text(b), "en", { numeric: true });
    button.addEventListener("click", () => {
      const descending = heading.getAttribute("aria-sort") === "ascending";
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
      const body = table.tBodies[0];
      for (const row of [...body.rows].sort((a, b) => (descending ? order(b, a) : order(a, b)))) {
        body.append(row);
      }
    });
  });
}
