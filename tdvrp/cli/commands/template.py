"""`tdvrp template`: a blank sheet to fill in and import."""

from pathlib import Path

import click

from tdvrp.files.imports import KINDS
from tdvrp.files.imports.template import csv_template, workbook_template
from tdvrp.model.errors import InputError, TdvrpError, require


@click.command()
@click.argument("kind", type=click.Choice(list(KINDS)))
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A new .xlsx or .csv file. [default: CSV on standard output]",
)
def command(kind: str, out: Path | None) -> None:
    """Write a blank sheet with every column that an import of this kind reads."""
    layout = KINDS[kind].layout
    if out is None:
        click.echo(csv_template(layout), nl=False)
        return
    suffix = out.suffix.lower()
    require(suffix in (".xlsx", ".csv"), f"--out {out}: end the name in .xlsx or .csv.")
    blank = workbook_template(layout) if suffix == ".xlsx" else csv_template(layout).encode("utf-8-sig")
    try:
        with out.open("xb") as file:
            file.write(blank)
    except FileExistsError:
        raise InputError(f"{out} exists, and may hold your rows. Delete it, or name another file.") from None
    except OSError as error:
        raise TdvrpError(f"Cannot write {out}: {error.strerror}.") from None
    click.echo(f"Wrote {out}. Fill it in, then: tdvrp import {kind} {out}")
