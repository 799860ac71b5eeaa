// Ties a day's map, timeline and list of stops to one chosen tour.
class Board {
  constructor(day) {
    this.day = day;
    this.number = null;
    const data = JSON.parse(this.find(".map-data").textContent);
    this.map = new TourMap(this.find(".map"), data, (number) => this.choose(number));
    for (const row of day.querySelectorAll(".row")) {
      const number = Number(row.dataset.tour);
      row.addEventListener("click", () => {
        this.choose(number === this.number ? null : number);
        row.querySelector(".label").scrollIntoView({ block: "nearest" });
      });
    }
    for (const line of day.querySelectorAll("tr[data-tour]")) {
      line.addEventListener("click", () => {
        this.choose(Number(line.dataset.tour));
        this.find(".chosen").scrollIntoView({ block: "nearest" });
      });
    }
    this.find(".show-all").addEventListener("click", () => this.choose(null));
    this.find(".print-sheets").addEventListener("click", () => this.printSheets(null));
    this.find(".print-tour").addEventListener("click", () => this.printSheets(this.number));
  }

  find(selector) {
    return this.day.querySelector(selector);
  }

  choose(number) {
    if (number === this.number) return;
    this.number = number;
    this.day.classList.toggle("has-choice", number !== null);
    for (const row of this.day.querySelectorAll(".row")) {
      const picked = Number(row.dataset.tour) === number;
      row.classList.toggle("picked", picked);
      row.querySelector(".label").setAttribute("aria-pressed", picked);
    }
    const sheet = this.find(`.sheets [data-tour="${number}"]`);
    this.find(".listing").replaceChildren(...(sheet ? [sheet.cloneNode(true)] : []));
    this.find(".chosen").scrollTop = 0;
    this.find(".chosen .hint").hidden = Boolean(sheet);
    this.find(".chosen .actions").hidden = !sheet;
    this.map.choose(number);
    // The map stays in sight only where it stands beside the timeline.
    if (getComputedStyle(this.find(".side")).position === "sticky") {
      this.find(".row.picked")?.scrollIntoView({ block: "nearest" });
    }
  }

  printSheets(number) {
    for (const sheet of this.day.querySelectorAll(".sheets .sheet")) {
      sheet.classList.toggle("skipped", number !== null && Number(sheet.dataset.tour) !== number);
    }
    this.day.classList.add("printing");
    document.body.classList.add("sheets-only");
    print();
  }
}

const boards = [...document.querySelectorAll(".day:has(.board)")].map((day) => new Board(day));

function fitMaps(onPaper) {
  document.body.classList.toggle("on-paper", onPaper);
  for (const board of boards) board.map.fit();
}

// A tour that overflows its page is set tighter, then smaller. One that fits at no size runs on, legibly.
function fitSheets() {
  const pageHeight = 950; // px inside the margins of Letter, which is shorter than A4
  const tooLong = (sheets) => sheets.filter((sheet) => sheet.offsetHeight > pageHeight);
  let sheets = tooLong([...document.querySelectorAll(".sheets .sheet:not(.dense)")]);
  for (const sheet of sheets) sheet.classList.add("dense");
  for (const points of [9, 8, 7.5, 7, 6.5, 6]) {
    for (const sheet of sheets) sheet.style.setProperty("--type", `${points}pt`);
    sheets = tooLong(sheets);
  }
  for (const sheet of sheets) sheet.style.setProperty("--type", "8pt");
}

addEventListener("beforeprint", () => {
  fitMaps(true);
  fitSheets();
});
addEventListener("afterprint", () => {
  for (const name of ["sheets-only", "printing", "skipped"]) {
    for (const element of document.querySelectorAll(`.${name}`)) element.classList.remove(name);
  }
  fitMaps(false);
});
addEventListener("keydown", (event) => {
  if (event.key === "Escape") for (const board of boards) board.choose(null);
});
