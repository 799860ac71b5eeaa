"""Times the day's page for a large generated day: writing it, opening it in Chromium, choosing a tour.

python -m benchmarks.page [--stops 2000] [--out page.html]
"""

import shutil
import tempfile
from datetime import date
from itertools import cycle
from pathlib import Path

import click
import sqlalchemy as sa
from playwright.sync_api import sync_playwright

from benchmarks.history import REPEATS, milliseconds
from benchmarks.scratch import scratch_database
from tdvrp.cli.printing import print_table
from tdvrp.nightly import plan_day
from tdvrp.report import write_report
from tdvrp.settings import Settings

DAY = date(2027, 1, 12)
FLAGS = ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND"]
PAINTED = "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def fill(engine: sa.Engine, stops: int) -> None:
    with engine.begin() as connection:
        script = Path(__file__).with_suffix(".sql").read_text(encoding="utf-8")
        connection.exec_driver_sql(
            script.format(stops=stops, day=DAY), execution_options={"no_parameters": True}
        )


def browse(file: Path) -> dict[str, float]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        page = browser.new_page(offline=True, viewport={"width": 1440, "height": 900})
        opening = milliseconds(lambda: (page.goto(file.resolve().as_uri()), page.evaluate(PAINTED)))
        rows = cycle(page.locator(".row .label").all())
        choosing = milliseconds(lambda: (next(rows).dispatch_event("click"), page.evaluate(PAINTED)))
    return {"Open it": opening, "Choose a tour": choosing}


@click.command()
@click.option("--stops", default=2000, type=click.IntRange(1), show_default=True)
@click.option("--out", type=click.Path(dir_okay=False, path_type=Path), help="Keep the page here.")
def main(stops: int, out: Path | None) -> None:
    with scratch_database() as engine, tempfile.TemporaryDirectory() as folder:
        file = out or Path(folder) / "page.html"
        fill(engine, stops)
        tours = plan_day("BKK", DAY, engine=engine, settings=Settings(), time_limit=10).plan.tours
        writing = milliseconds(lambda: write_report(engine, Settings(), file, day=DAY))
        print_table(
            f"{stops:,} orders, {len(tours)} tours, {file.stat().st_size / 1e6:.1f} MB",
            ["Step", f">Median of {REPEATS} runs, in ms"],
            [(step, f"{took:,.0f}") for step, took in ({"Write it": writing} | browse(file)).items()],
        )


if __name__ == "__main__":
    main()
