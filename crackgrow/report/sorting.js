// Sorts the list of sites by the column whose heading is pressed. Cells without a number come last.
const table = document.querySelector("#sites table");
const headings = [...table.tHead.rows[0].cells];
const words = new Intl.Collator("en", { numeric: true });
headings.forEach((heading, column) => {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const rows = [...table.tBodies[0].rows].map((row) => {
      const text = row.cells[column].textContent;
      return { row, text, number: heading.className === "r" ? parseFloat(text.replaceAll(",", "")) : NaN };
    });
    rows.sort((a, b) => isNaN(a.number) - isNaN(b.number) || sign * (a.number - b.number || words.compare(a.text, b.text)));
    table.tBodies[0].replaceChildren(...rows.map((each) => each.row));
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  });
});
