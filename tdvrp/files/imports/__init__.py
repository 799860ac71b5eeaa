"""Spreadsheets into the input tables: read, check against what is stored, then merge in one transaction."""

from tdvrp.files.imports.job import Request
from tdvrp.files.imports.run import KINDS, Outcome, import_table

__all__ = ["KINDS", "Outcome", "Request", "import_table"]
