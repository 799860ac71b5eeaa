"""The columns of each kind of sheet."""

import tomllib
from importlib.resources import files
from typing import Any

from tdvrp.files.sheets.layout import Field, FieldType, Layout

_SYNONYMS = tomllib.loads((files("tdvrp.files.imports") / "synonyms.toml").read_text("utf-8"))

MILE_KM = 1.609344


def _units(**factors: float) -> dict[str, float]:
    return {word: factor for names, factor in factors.items() for word in names.split("_")}


_WEIGHT = _units(kg_kgs_t_ton_tons_tonnes_lb_lbs_pcs_units_boxes_pallets=1)
_VOLUME = _units(m3_cbm_l_litres_liters=1)
_MINUTES = _units(min_mins_minute_minutes=1, s_sec_secs_seconds=1 / 60, h_hr_hrs_hour_hours=60)
_KM = _units(km_kms=1, m_metres_meters=0.001, mi_miles=MILE_KM)
_UNITS: dict[FieldType, dict[str, float]] = {
    "minutes": _MINUTES,
    "time": _units(min_mins_minute_minutes_s_sec_secs_seconds_hhmm=1),
    "latitude": _units(deg_degrees_wgs84=1),
    "longitude": _units(deg_degrees_wgs84=1),
}


def _field(name: str, type: FieldType, *topics: str, **options: Any) -> Field:
    """Its synonyms are those of `topics` in synonyms.toml, or else those under its own name."""
    listed = ",".join(_SYNONYMS.get(topic, "") for topic in topics or [name])
    synonyms = tuple(filter(None, map(str.strip, listed.split(","))))
    options.setdefault("units", _UNITS.get(type, {}))
    return Field(name, type, synonyms, **options)


_POSITION = (
    _field("latitude", "latitude"),
    _field("longitude", "longitude"),
    _field("position", "position", parts=("latitude", "longitude")),
)
_PLACE = (
    _field("name", "text"),
    _field("address", "text"),
    _field("house_number", "text"),
    _field("postcode", "text"),
    _field("city", "text"),
    *_POSITION,
    _field("zone", "code"),
    _field("skills", "list", default=[]),
    _field("depot", "code"),
)
_WINDOW = (
    _field("window_opens", "time"),
    _field("window_closes", "time"),
    _field("window", "window", parts=("window_opens", "window_closes")),
)

ORDERS = Layout(
    "orders",
    (
        _field("reference", "code", filled=True),
        _field("customer", "code", filled=True),
        _field("delivery_date", "date"),
        _field("quantity", "number", filled=True, units=_WEIGHT),
        _field("volume", "number", units=_VOLUME),
        _field("service_minutes", "minutes", default=0),
        *_WINDOW,
        _field("ready_at", "time"),
        _field("priority", "priority", default=0),
        _field("splittable", "flag", default=False),
        _field("pinned_vehicle", "code"),
        _field("cancelled", "flag", default=False),
        *_PLACE,
    ),
    needs=(("reference", "customer", "name"),),
    telling=("reference", "quantity", "delivery_date"),
)

CUSTOMERS = Layout(
    "customers",
    (
        _field("code", "code", "customer", "any_id", filled=True),
        *_PLACE,
        _field("service_minutes", "minutes", default=0),
        _field("weekday", "weekdays", default=(None,)),
        *_WINDOW,
        _field("tolerance", "number", units={"%": 0.01}),
        _field("max_early_minutes", "minutes"),
        _field("max_late_minutes", "minutes"),
        _field("early_cost_per_minute", "number"),
        _field("late_cost_per_minute", "number"),
    ),
    needs=(("code",),),
    telling=("name", "latitude", "position"),
)

VEHICLES = Layout(
    "vehicles",
    (
        _field("code", "code", "vehicle", filled=True),
        _field("capacity", "number", filled=True, positive=True, units=_WEIGHT),
        _field("count", "count", default=1),
        _field("volume", "number", positive=True, units=_VOLUME),
        _field("max_trips", "count", positive=True),
        _field("shift_starts", "time"),
        _field("shift_ends", "time"),
        _field("shift", "window", parts=("shift_starts", "shift_ends")),
        _field("max_duty_minutes", "minutes", positive=True),
        _field("break_after_minutes", "minutes", positive=True),
        _field("break_minutes", "minutes", positive=True),
        _field("skills", "list", default=[]),
        _field("fixed_cost", "number", default=0),
        _field("cost_per_km", "number"),
        _field("active", "flag", default=True),
        _field("depot", "code"),
    ),
    needs=(("code",), ("capacity",)),
)

SPEEDS = Layout(
    "speeds",
    (
        _field("profile", "code", filled=True),
        _field("weekday", "weekdays", default=(None,)),
        _field("starts", "time", filled=True),
        _field("ends", "time"),
        _field("period", "window", parts=("starts", "ends")),
        _field("factor", "number", positive=True, units={"%": 0.01}),
        _field("kmh", "number", positive=True, most=300, units=_units(kmh_kph=1, mph=MILE_KM)),
    ),
    needs=(("starts", "period"), ("factor", "kmh")),
)

ROADS = Layout(
    "roads",
    (
        _field("origin", "code", filled=True),
        _field("destination", "code", filled=True),
        _field("km", "number", filled=True, units=_KM),
        _field("minutes", "minutes", filled=True),
    ),
    needs=(("origin",), ("destination",), ("km",), ("minutes",)),
)

ACTUALS = Layout(
    "actuals",
    (
        _field("reference", "code", filled=True),
        _field("delivery_date", "date"),
        _field("arrived_at", "time", filled=True),
        _field("started_at", "time"),
        _field("departed_at", "time"),
    ),
    needs=(("reference",), ("arrived_at",)),
)

DEPOT = Layout(
    "depot",
    (
        _field("code", "code", "depot"),
        _field("name", "text"),
        *_POSITION,
        _field("opens", "time", "depot_opens", "window_opens"),
        _field("closes", "time", "depot_closes", "window_closes"),
        _field("hours", "window", "window", parts=("opens", "closes")),
        _field("timezone", "code"),
    ),
    needs=(("latitude", "position"), ("longitude", "position")),
    prefers_short_sheet=True,
)
