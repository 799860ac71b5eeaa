"""One HTML page that needs no network: a day's map, timeline and drivers' sheets, or a period's charts."""

from tdvrp.report.page import write_report

__all__ = ["write_report"]
