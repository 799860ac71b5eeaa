"""What operators edit about travel: speeds through the day, and legs that they know."""

import sqlalchemy as sa

from tdvrp.store.tables.columns import (
    amount,
    code,
    column,
    metadata,
    positive,
    refers,
    row_id,
    time_on_the_clock,
    weekday,
)

speed_profiles = sa.Table(
    "speed_profiles",
    metadata,
    code("code", "Short name that other rows refer to.", key=True),
    column("name", sa.Text, "Name for people."),
    comment="Named patterns of speed through the day. Their periods are in speed_periods.",
)

speed_periods = sa.Table(
    "speed_periods",
    metadata,
    refers("profile", "speed_profiles", "Profile that it is part of.", on_delete="CASCADE", required=True),
    weekday(),
    time_on_the_clock("starts", "Time of day when the period starts.", required=True),
    positive("factor", "Share of the free-flow speed: 1 is free flow, 0.5 half.", sa.Double, required=True),
    row_id(),
    sa.Index(
        "speed_periods_must_start_at_different_times",
        "profile",
        sa.text("coalesce(weekday, 0)"),
        "starts",
        unique=True,
    ),
    comment="Periods of a speed profile. Each lasts until the next starts, round the clock.",
)

zone_speeds = sa.Table(
    "zone_speeds",
    metadata,
    code("from_zone", "Zone where the leg starts. Null: any."),
    code("to_zone", "Zone where the leg ends. Null: any."),
    refers("profile", "speed_profiles", "Speeds on such legs.", required=True),
    row_id(),
    sa.Index(
        "zone_speeds_must_have_one_row_for_a_pair_of_zones",
        sa.text("coalesce(from_zone, '')"),
        sa.text("coalesce(to_zone, '')"),
        unique=True,
    ),
    comment="Speeds between zones. A leg takes the row with both its zones, else with its from_zone, "
    "else with its to_zone, else with neither, else the depot's profile.",
)

sites = sa.Table(
    "sites",
    metadata,
    column("code", sa.Text, "Code of a depot or a customer.", required=True),
    sa.PrimaryKeyConstraint("code", name="depot_and_customer_codes_must_not_coincide"),
    comment="Every depot's and customer's code, for roads to refer to. Kept by triggers: do not edit.",
)

roads = sa.Table(
    "roads",
    metadata,
    refers("origin", "sites", "Depot or customer where the leg starts.", on_delete="CASCADE", key=True),
    refers("destination", "sites", "Depot or customer where it ends.", on_delete="CASCADE", key=True),
    amount("km", "Length in km.", sa.Double, required=True),
    amount("minutes", "Minutes of driving at free flow.", sa.Double, required=True),
    sa.Index("roads_by_destination", "destination"),
    comment="Legs, one direction a row. They come before the road engine and before estimates.",
)
