"""The places that legs join."""

from typing import NamedTuple

Position = tuple[float, float]  # latitude, longitude


class Site(NamedTuple):
    """A depot or a customer."""

    code: str
    latitude: float | None = None
    longitude: float | None = None

    @property
    def position(self) -> Position | None:
        if self.latitude is None or self.longitude is None:
            return None
        return float(self.latitude), float(self.longitude)
