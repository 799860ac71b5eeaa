"""What is compared: each row is a set of files, their rules, and a time for each."""

from dataclasses import dataclass
from pathlib import Path

from benchmarks import data
from tdvrp.files.instances import PROFILES, Rules

SOME_OF_SOLOMON = "C104|C204|R104|R207|RC105|RC202"


@dataclass(frozen=True)
class Row:
    """`quick` matches the files of the quick set, which leaves out rows that have none."""

    title: str
    rules: Rules
    peers: tuple[str, ...] = ()
    folder: str = "solomon"
    pattern: str = ".*"
    seconds: float = 5
    threads: int = 1
    quick: str | None = None

    def files(self) -> list[Path]:
        return data.files(self.folder, self.pattern)

    def published(self, names: list[str]) -> tuple[str, int, float] | None:
        """Whose result there is for just these files, with its vehicles and distance."""
        if not self.rules.single_trip:
            return None
        if self.rules.speeds == "1":
            known = [data.best_known(self.folder)[name] for name in names]
            return "best known", sum(vehicles for vehicles, _ in known), sum(length for _, length in known)
        return ("Figliozzi", *data.figliozzi(self.rules.speeds)) if len(names) == 56 else None


ONE_TRIP = Rules(single_trip=True)
ROWS = {
    "solomon": Row("Solomon, hard windows, one trip", ONE_TRIP, ("pyvrp",), quick=SOME_OF_SOLOMON),
    "solomon-long": Row("Solomon, hard windows, one trip", ONE_TRIP, seconds=30, threads=2),
    **{
        name: Row(
            f"Solomon, hard windows, one trip, profile {name}",
            Rules(speeds=name, single_trip=True),
            peers=("kayros",) if name == "2a" else (),
            quick=SOME_OF_SOLOMON if name == "2a" else None,
        )
        for name in PROFILES
    },
    "whole": Row(
        "Solomon, profile 2a, tolerance 0.1, reloads",
        Rules(speeds="2a", tolerance=0.1),
        ("mt",),
        quick=SOME_OF_SOLOMON,
    ),
    "small-trucks": Row(
        "Solomon, capacity 50, hard windows, reloads",
        Rules(capacity=50),
        ("pyvrp",),
        pattern=".*0[15]",
        quick="C105|R201|RC101",
    ),
    "homberger": Row(
        "Homberger's 1,000 stops, one trip", ONE_TRIP, ("pyvrp",), "homberger", ".*_10_[14]", seconds=30
    ),
    "ortec": Row(
        "ORTEC's real days, by cost, one trip",
        Rules(single_trip=True, objective="cost"),
        ("pyvrp",),
        "ortec",
        seconds=60,
    ),
}
