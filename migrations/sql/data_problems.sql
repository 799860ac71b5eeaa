CREATE FUNCTION tdvrp.km_between(lat1 float8, lon1 float8, lat2 float8, lon2 float8) RETURNS float8
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN 6371 * acos(greatest(-1, least(1,
    sind(lat1) * sind(lat2) + cosd(lat1) * cosd(lat2) * cosd(lon2 - lon1))));

CREATE FUNCTION tdvrp.closing_time(opens interval, closes interval) RETURNS interval
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN closes < opens THEN closes + '24:00' ELSE closes END;

CREATE FUNCTION tdvrp.hours_text(opens interval, closes interval) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN concat(to_char(extract(epoch FROM opens) * interval '1 second', 'HH24:MI'), '-',
    to_char(extract(epoch FROM closes) * interval '1 second', 'HH24:MI'));

CREATE VIEW tdvrp.data_problems (depot, delivery_date, table_name, code, kind, problem, remedy) AS
WITH open_depots AS NOT MATERIALIZED (
    SELECT *, tdvrp.closing_time(opens, closes) AS ends FROM tdvrp.depots WHERE active
),
fleet AS NOT MATERIALIZED (
    SELECT * FROM tdvrp.vehicles WHERE active AND count IS DISTINCT FROM 0
),
places AS (
    SELECT c.depot, c.code, c.latitude, c.longitude,
        extract(epoch FROM d.ends - d.opens) / 3600 AS hours_open,
        (d.latitude, d.longitude) = (0, 0) AS depot_is_lost,
        CASE WHEN c.latitude + c.longitude IS NOT NULL
            THEN tdvrp.km_between(d.latitude, d.longitude, c.latitude, c.longitude) END AS km,
        tdvrp.km_between(d.latitude, d.longitude, c.longitude, c.latitude) AS km_if_swapped,
        EXISTS (SELECT FROM tdvrp.roads WHERE (origin, destination) = (d.code, c.code))
            AND EXISTS (SELECT FROM tdvrp.roads WHERE (origin, destination) = (c.code, d.code)) AS has_roads
    FROM tdvrp.customers AS c
    JOIN open_depots AS d ON d.code = c.depot
),
misplaced AS (
    SELECT places.*, CASE
        WHEN km IS NULL THEN CASE WHEN NOT has_roads THEN 'no_location' END
        WHEN (latitude, longitude) = (0, 0) THEN 'zero_location'
        WHEN depot_is_lost THEN NULL
        WHEN km > 50 AND km_if_swapped < km / 5 AND abs(longitude) <= 90 THEN 'swapped_location'
        -- Far beyond the depot's other customers, or too far to drive there and back at 100 km/h.
        WHEN km > 50 AND (km > 10 * usual_km OR km > 50 * hours_open) AND NOT has_roads THEN 'far_from_depot'
    END AS kind
    FROM places
    JOIN (
        SELECT depot, percentile_disc(0.5) WITHIN GROUP (ORDER BY km) AS usual_km FROM places GROUP BY depot
    ) AS usual USING (depot)
),
-- An order is history once its day has been planned and is over.
live_orders AS NOT MATERIALIZED (
    SELECT o.*, c.depot, c.skills, d.ends AS depot_ends
    FROM tdvrp.orders AS o
    JOIN tdvrp.customers AS c ON c.code = o.customer
    JOIN open_depots AS d ON d.code = c.depot
    WHERE NOT o.cancelled AND (
        o.delivery_date >= (now() AT TIME ZONE d.timezone)::date
        OR NOT EXISTS (
            SELECT FROM tdvrp.plans AS p
            WHERE p.is_current AND (p.depot, p.delivery_date) = (c.depot, o.delivery_date)
        )
    )
),
ranges AS NOT MATERIALIZED (
    SELECT c.depot, NULL::date AS delivery_date, 'time_windows' AS table_name, w.customer AS code,
        'window' AS noun, 'customer ' || w.customer || coalesce(' on weekday ' || w.weekday, '') AS owner,
        w.opens, w.closes
    FROM tdvrp.time_windows AS w
    JOIN tdvrp.customers AS c ON c.code = w.customer
    UNION ALL
    SELECT depot, delivery_date, 'orders', reference, 'window', 'order ' || reference,
        window_opens, window_closes
    FROM live_orders
    WHERE window_opens IS NOT NULL OR window_closes IS NOT NULL
    UNION ALL
    SELECT depot, NULL, 'vehicles', code, 'shift', 'vehicle ' || code, shift_starts, shift_ends
    FROM fleet
    WHERE shift_starts IS NOT NULL OR shift_ends IS NOT NULL
),
odd_ranges AS NOT MATERIALIZED (
    SELECT r.*, tdvrp.hours_text(d.opens, d.closes) AS depot_hours, CASE
        -- Read as running past midnight, it would leave out only a few hours of the day.
        WHEN r.closes > '0:00' AND r.opens > r.closes
            AND r.opens - r.closes <= CASE WHEN d.ends > '24:00' THEN interval '6:00' ELSE '12:00' END
            THEN 'backwards'
        WHEN NOT (span.opens < d.ends AND (span.closes > d.opens OR span.opens = d.opens))
            AND NOT (span.opens < d.opens AND span.opens + '24:00' < d.ends) THEN 'outside_hours'
    END AS oddity
    FROM ranges AS r
    JOIN open_depots AS d ON d.code = r.depot
    CROSS JOIN LATERAL (
        SELECT coalesce(r.opens, '0:00') AS opens,
            coalesce(tdvrp.closing_time(r.opens, r.closes), d.ends) AS closes
    ) AS span
)

SELECT depot, NULL::date, 'customers', code, kind, 'Customer ' || code || CASE kind
        WHEN 'no_location' THEN ' has no location.'
        WHEN 'zero_location' THEN ' is at 0,0, where a failed geocoding lands.'
        WHEN 'swapped_location' THEN format(
            ' seems to have latitude and longitude swapped: it is %s km from its depot, and would be %s km.',
            round(km), round(km_if_swapped))
        ELSE format(' is implausibly far from its depot: %s km.', round(km))
    END, CASE kind
        WHEN 'swapped_location' THEN 'Swap its latitude and longitude, or the depot''s if those are wrong.'
        WHEN 'far_from_depot' THEN 'Correct its latitude and longitude, or move it to a nearer depot.'
        ELSE 'Set its latitude and longitude.'
    END
FROM misplaced
WHERE kind IS NOT NULL

UNION ALL
SELECT depot, NULL, CASE WHEN code = depot THEN 'depots' ELSE 'customers' END, code, 'off_road',
    problem, remedy
FROM tdvrp.road_problems

UNION ALL
SELECT depot, delivery_date, table_name, code, noun || '_' || oddity,
    format('The %s %s of %s %s.', noun, tdvrp.hours_text(opens, closes), owner, CASE oddity
        WHEN 'backwards' THEN 'looks typed backwards: it is read as running past midnight'
        ELSE 'is outside the depot''s hours, ' || depot_hours
    END), CASE oddity
        WHEN 'backwards' THEN format('Write %s. If it does run past midnight, write %s.',
            tdvrp.hours_text(closes, opens), tdvrp.hours_text(opens, closes + '24:00'))
        ELSE format('Correct the %s, or lengthen the depot''s hours.', noun)
    END
FROM odd_ranges
WHERE oddity IS NOT NULL

UNION ALL
SELECT o.depot, o.delivery_date, 'orders', o.reference, found.kind,
    format('Order %s %s.', o.reference, found.problem), found.remedy
FROM live_orders AS o
CROSS JOIN LATERAL (
    SELECT max(capacity) AS capacity,
        bool_or(skills @> o.skills) AS has_skills,
        bool_or(has_room) AS fits,
        bool_or(has_room AND skills @> o.skills) FILTER (WHERE code = o.pinned_vehicle) AS pin_suits
    FROM fleet, LATERAL (
        SELECT o.splittable OR (capacity >= o.quantity AND (volume >= o.volume) IS NOT FALSE) AS has_room
    ) AS size
    WHERE fleet.depot = o.depot
) AS best
CROSS JOIN LATERAL (
    SELECT 'customer_closed',
        format('is for a %s, when customer %s is closed', to_char(o.delivery_date, 'FMDay'), o.customer),
        'Move it to another day, give it its own window, or add a row to time_windows.'
    WHERE o.window_opens IS NULL AND o.window_closes IS NULL AND NOT (
        SELECT bool_or(weekday IS NULL OR weekday = extract(isodow FROM o.delivery_date))
        FROM tdvrp.time_windows WHERE customer = o.customer
    )
    UNION ALL
    SELECT 'over_capacity', 'is larger than any vehicle: ' || CASE
            WHEN o.quantity > best.capacity
                THEN format('it needs %s; the largest carries %s',
                    trim_scale(o.quantity), trim_scale(best.capacity))
            ELSE format('none carries %s with a volume of %s', trim_scale(o.quantity), trim_scale(o.volume))
        END,
        'Set splittable, correct its size, or add a larger vehicle.'
    WHERE NOT best.fits
    UNION ALL
    SELECT 'no_skill', format('needs %s, which no vehicle has', array_to_string(o.skills, ' and ')),
        format('Correct the skills of a vehicle, or of customer %s.', o.customer)
    WHERE NOT best.has_skills
    UNION ALL
    SELECT 'pin_cannot_hold',
        format('is pinned to %s, which %s', o.pinned_vehicle, CASE
            WHEN best.pin_suits IS NULL THEN 'is not in service at depot ' || o.depot
            ELSE 'lacks the room or the skills for it'
        END),
        'Pin it to another vehicle, or clear pinned_vehicle.'
    WHERE o.pinned_vehicle IS NOT NULL AND best.pin_suits IS NOT TRUE
    UNION ALL
    SELECT 'ready_too_late', 'is not ready until the depot has closed', 'Correct ready_at, or move the order.'
    WHERE o.ready_at >= o.depot_ends
) AS found (kind, problem, remedy)

UNION ALL
SELECT d.code, NULL, 'depots', d.code, found.kind, format('Depot %s %s.', d.code, found.problem), found.remedy
FROM open_depots AS d
CROSS JOIN LATERAL (
    SELECT 'no_vehicles', 'has no vehicles in service', 'Add a row to vehicles, or make one active.'
    WHERE NOT EXISTS (SELECT FROM fleet WHERE depot = d.code)
    UNION ALL
    SELECT 'zero_location', 'is at 0,0, where a failed geocoding lands', 'Set its latitude and longitude.'
    WHERE (d.latitude, d.longitude) = (0, 0)
    UNION ALL
    SELECT 'short_hours', format('is open for only %s', d.ends - d.opens),
        'Write times like ''08:00'': a bare 8 means 8 seconds.'
    WHERE d.ends - d.opens < '0:45'
) AS found (kind, problem, remedy)

UNION ALL
SELECT d.code, NULL, 'speed_profiles', p.code, 'no_periods',
    format('Speed profile %s has no periods, so it means free flow all day.', p.code),
    'Add its rows to speed_periods.'
FROM tdvrp.speed_profiles AS p
LEFT JOIN open_depots AS d ON d.speed_profile = p.code
WHERE NOT EXISTS (SELECT FROM tdvrp.speed_periods WHERE profile = p.code)

UNION ALL
SELECT DISTINCT NULL, NULL::date, 'zone_speeds', named.zone, 'unused_zone',
    format('No depot or customer is in the zone %s, so its speeds are never used.', named.zone),
    'Correct its spelling, or set the zone of its customers.'
FROM tdvrp.zone_speeds
CROSS JOIN LATERAL (VALUES (from_zone), (to_zone)) AS named (zone)
WHERE named.zone IS NOT NULL AND named.zone NOT IN (
    SELECT zone FROM tdvrp.customers WHERE zone IS NOT NULL
    UNION SELECT zone FROM tdvrp.depots WHERE zone IS NOT NULL
);

COMMENT ON VIEW tdvrp.data_problems IS
    'What looks wrong in the inputs of active depots. Orders of past days that were planned are left out.';
COMMENT ON COLUMN tdvrp.data_problems.depot IS 'Code of the depot that it bears on. Null: none in particular.';
COMMENT ON COLUMN tdvrp.data_problems.delivery_date IS 'Day of the order. Null: it bears on every day.';
COMMENT ON COLUMN tdvrp.data_problems.table_name IS 'Table that holds the row.';
COMMENT ON COLUMN tdvrp.data_problems.code IS 'Code or reference of the row; for a window, its customer.';
COMMENT ON COLUMN tdvrp.data_problems.kind IS 'Kind of problem in a word, such as no_location.';
COMMENT ON COLUMN tdvrp.data_problems.problem IS 'A sentence that says what is wrong.';
COMMENT ON COLUMN tdvrp.data_problems.remedy IS 'A sentence that says what to do.';
