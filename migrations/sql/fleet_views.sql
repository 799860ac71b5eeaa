CREATE VIEW tdvrp.fleet_use AS
SELECT p.depot, p.delivery_date, t.plan_id, t.tour_no, t.vehicle,
    t.trip_count AS trips, t.stop_count AS stops, t.km, t.delivered, t.capacity,
    round(t.delivered / nullif(t.capacity * t.trip_count, 0), 4) AS fill,
    round((
        SELECT avg(r.load_volume) FROM tdvrp.trips r
        WHERE t.volume_capacity > 0 AND (r.plan_id, r.tour_no) = (t.plan_id, t.tour_no)
    ) / nullif(t.volume_capacity, 0), 4) AS volume_fill,
    t.duty_minutes, t.loading_minutes, t.driving_minutes, t.waiting_minutes, t.service_minutes,
    t.break_minutes
FROM tdvrp.plans p
JOIN tdvrp.tours t ON t.plan_id = p.id
WHERE p.is_current;
COMMENT ON VIEW tdvrp.fleet_use IS
    'One row for each tour of a current plan: how full the vehicle is, and where its hours go.';
COMMENT ON COLUMN tdvrp.fleet_use.depot IS 'Code of the depot.';
COMMENT ON COLUMN tdvrp.fleet_use.delivery_date IS 'Day of delivery, on the depot''s calendar.';
COMMENT ON COLUMN tdvrp.fleet_use.plan_id IS 'The plan: plans.id.';
COMMENT ON COLUMN tdvrp.fleet_use.tour_no IS 'Number of the tour in its plan, from 1.';
COMMENT ON COLUMN tdvrp.fleet_use.vehicle IS 'Code of the vehicle, when planned.';
COMMENT ON COLUMN tdvrp.fleet_use.trips IS 'Number of trips.';
COMMENT ON COLUMN tdvrp.fleet_use.stops IS 'Number of stops.';
COMMENT ON COLUMN tdvrp.fleet_use.km IS 'Km driven.';
COMMENT ON COLUMN tdvrp.fleet_use.delivered IS 'Quantity delivered on all trips.';
COMMENT ON COLUMN tdvrp.fleet_use.capacity IS 'Quantity that the vehicle can carry on one trip.';
COMMENT ON COLUMN tdvrp.fleet_use.fill IS 'Share of the capacity used, 0 to 1, averaged over the trips.';
COMMENT ON COLUMN tdvrp.fleet_use.volume_fill IS
    'Share of the volume used, 0 to 1, averaged over the trips. Null: no limit on volume.';
COMMENT ON COLUMN tdvrp.fleet_use.duty_minutes IS
    'Minutes from first loading to last return: the sum of the next five.';
COMMENT ON COLUMN tdvrp.fleet_use.loading_minutes IS 'Minutes of loading.';
COMMENT ON COLUMN tdvrp.fleet_use.driving_minutes IS 'Minutes of driving.';
COMMENT ON COLUMN tdvrp.fleet_use.waiting_minutes IS
    'Minutes of waiting at customers and the depot, outside breaks.';
COMMENT ON COLUMN tdvrp.fleet_use.service_minutes IS 'Minutes of service.';
COMMENT ON COLUMN tdvrp.fleet_use.break_minutes IS 'Minutes of breaks.';

-- The range type's own subtraction, since date_part reads the name of its unit anew for every row.
CREATE FUNCTION tdvrp.minutes_between(since timestamptz, until timestamptz) RETURNS double precision
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN tstzrange_subdiff(until, since) / 60;
COMMENT ON FUNCTION tdvrp.minutes_between IS 'Minutes from one moment to another; negative if backwards.';

CREATE VIEW tdvrp.planned_vs_actual AS
SELECT p.depot, p.delivery_date, s.plan_id, s.tour_no, t.vehicle, s.trip_no, s.stop_no,
    s.reference, s.customer, s.customer_name, s.window_opens_at, s.window_closes_at,
    s.arrives_at, s.starts_at, s.departs_at, a.arrived_at, a.started_at, a.departed_at,
    tdvrp.minutes_between(s.arrives_at, a.arrived_at) AS arrival_delay_minutes,
    tdvrp.minutes_between(s.starts_at, a.started_at) AS start_delay_minutes,
    tdvrp.minutes_between(s.starts_at, s.departs_at) AS planned_service_minutes,
    tdvrp.minutes_between(coalesce(a.started_at, a.arrived_at), a.departed_at) AS actual_service_minutes,
    greatest(tdvrp.minutes_between(s.window_closes_at, s.starts_at), 0) AS planned_late_minutes,
    CASE WHEN a.arrived_at IS NOT NULL
        THEN greatest(tdvrp.minutes_between(s.window_closes_at, coalesce(a.started_at, a.arrived_at)), 0)
    END AS actual_late_minutes
FROM tdvrp.plans p
JOIN tdvrp.stops s ON s.plan_id = p.id
-- Left, so that a query which does not ask for the vehicle skips this join.
LEFT JOIN tdvrp.tours t ON (t.plan_id, t.tour_no) = (s.plan_id, s.tour_no)
LEFT JOIN tdvrp.actuals a ON (a.delivery_date, a.reference) = (p.delivery_date, s.reference)
WHERE p.is_current AND s.load_no = 1;
COMMENT ON VIEW tdvrp.planned_vs_actual IS
    'Each order that a current plan serves, beside its row in actuals. A split order counts at its first load.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.depot IS 'Code of the depot.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.delivery_date IS 'Day of delivery, on the depot''s calendar.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.plan_id IS 'The plan: plans.id.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.tour_no IS 'Number of the tour in its plan, from 1.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.vehicle IS 'Code of the vehicle, when planned.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.trip_no IS 'Number of the trip in its tour, from 1.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.stop_no IS 'Number of the stop in its trip, from 1.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.reference IS 'Reference of the order.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.customer IS 'Code of the customer, when planned.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.customer_name IS 'Name of the customer, when planned.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.window_opens_at IS 'Moment when the window opens. Null: any time.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.window_closes_at IS
    'Moment when the window closes. Null: any time.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.arrives_at IS 'Planned moment of arrival.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.starts_at IS 'Planned moment when service starts.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.departs_at IS 'Planned moment when service ends.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.arrived_at IS
    'Recorded moment of arrival. Null: nothing is recorded for the order.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.started_at IS 'Recorded moment when service started.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.departed_at IS 'Recorded moment of departure.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.arrival_delay_minutes IS
    'Minutes from the planned arrival to the recorded one; negative if sooner.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.start_delay_minutes IS
    'Minutes from the planned start to the recorded one; negative if sooner.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.planned_service_minutes IS 'Minutes of service in the plan.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.actual_service_minutes IS
    'Minutes from started_at, or else arrived_at, to departed_at.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.planned_late_minutes IS
    'Minutes by which the planned start is past the window, or 0.';
COMMENT ON COLUMN tdvrp.planned_vs_actual.actual_late_minutes IS
    'Minutes by which started_at, or else arrived_at, is past the window, or 0. Null: no record.';
