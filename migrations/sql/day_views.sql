CREATE VIEW tdvrp.current_plans AS
SELECT id, id AS plan_id, depot, delivery_date, created_at, method, seed, settings,
    order_count, unserved, vehicles, late, early, km, minutes, penalty, cost, estimated_legs, notices, timezone
FROM tdvrp.plans
WHERE is_current;

COMMENT ON VIEW tdvrp.current_plans IS 'The plan in force for each depot and day, with its totals.';

CREATE VIEW tdvrp.dispatch_sheet AS
SELECT plans.depot, plans.delivery_date, plan_id, tour_no, tours.vehicle, tours.locked, trip_no, stop_no,
    stops.reference, stops.customer, stops.customer_name, stops.address, stops.latitude, stops.longitude,
    stops.quantity, stops.volume,
    to_char((stops.starts_at + '30 seconds') AT TIME ZONE plans.timezone, 'HH24:MI') AS local_time,
    to_char(stops.window_opens_at AT TIME ZONE plans.timezone, 'HH24:MI-')
        || to_char(stops.window_closes_at AT TIME ZONE plans.timezone, 'HH24:MI') AS local_window,
    stops.arrives_at, stops.starts_at, stops.departs_at, stops.window_opens_at, stops.window_closes_at,
    CASE penalties.kind WHEN 'early' THEN penalties.minutes ELSE 0 END AS early_minutes,
    CASE penalties.kind WHEN 'late' THEN penalties.minutes ELSE 0 END AS late_minutes,
    plans.timezone
FROM tdvrp.plans
JOIN tdvrp.tours ON tours.plan_id = plans.id
JOIN tdvrp.stops USING (plan_id, tour_no)
LEFT JOIN tdvrp.penalties USING (plan_id, tour_no, trip_no, stop_no)
WHERE plans.is_current
ORDER BY plans.delivery_date, plans.depot, tour_no, trip_no, stop_no;

COMMENT ON VIEW tdvrp.dispatch_sheet IS 'Every stop of the current plans, in the order in which it is driven.';
COMMENT ON COLUMN tdvrp.dispatch_sheet.local_time IS 'Start of service on the depot''s clock, like 08:30.';
COMMENT ON COLUMN tdvrp.dispatch_sheet.local_window IS
    'The window on the depot''s clock, like 08:00-10:00. Null: any time.';
COMMENT ON COLUMN tdvrp.dispatch_sheet.early_minutes IS 'Minutes by which service starts early, or 0.';
COMMENT ON COLUMN tdvrp.dispatch_sheet.late_minutes IS 'Minutes by which service starts late, or 0.';

-- Every other column is passed through, and takes the comment of the first table that has it.
DO $$
DECLARE
    passed record;
BEGIN
    FOR passed IN
        SELECT DISTINCT ON (shown.attrelid, shown.attname)
            shown.attrelid::regclass AS view, shown.attname, col_description(own.attrelid, own.attnum) AS comment
        FROM (
            VALUES ('tdvrp.current_plans'::regclass, ARRAY['tdvrp.plans', 'tdvrp.tours']::regclass[]),
                ('tdvrp.dispatch_sheet', ARRAY['tdvrp.stops', 'tdvrp.tours', 'tdvrp.plans']::regclass[])
        ) AS views (id, sources)
        JOIN pg_attribute AS shown ON shown.attrelid = views.id
        JOIN pg_attribute AS own ON own.attrelid = ANY (views.sources) AND own.attname = shown.attname
        WHERE col_description(shown.attrelid, shown.attnum) IS NULL
        ORDER BY shown.attrelid, shown.attname, array_position(views.sources, own.attrelid::regclass)
    LOOP
        EXECUTE format('COMMENT ON COLUMN %s.%I IS %L', passed.view, passed.attname, passed.comment);
    END LOOP;
END $$;
