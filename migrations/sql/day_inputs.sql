-- Hashed twice, since a row's hash is linear in its fields: in a sum, two rows could swap values unseen.
CREATE FUNCTION tdvrp.scramble(row_hash bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS 'SELECT pg_catalog.hashint4extended(1, row_hash)';

CREATE FUNCTION tdvrp.day_inputs(depot_code text, day date) RETURNS jsonb
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET jit = off AS $$
DECLARE
    yard tdvrp.depots;
    shops text[];
    zones text[];
    sites text[];
    orders_hash numeric;
BEGIN
    SELECT * INTO yard FROM tdvrp.depots WHERE code = depot_code;
    SELECT array_agg(DISTINCT c.code), array_agg(DISTINCT c.zone) || yard.zone,
        sum(tdvrp.scramble(hash_record_extended((
            o.reference, o.customer, o.quantity, o.volume, o.service_minutes, o.window_opens,
            o.window_closes, o.ready_at, o.priority, o.splittable, o.pinned_vehicle
        ), 1)))
    INTO shops, zones, orders_hash
    FROM tdvrp.orders o JOIN tdvrp.customers c ON c.code = o.customer
    WHERE c.depot = depot_code AND o.delivery_date = day AND NOT o.cancelled;
    sites := shops || depot_code;

    RETURN jsonb_build_object(
        'depot', hash_record_extended((
            yard.latitude, yard.longitude, yard.timezone, yard.opens, yard.closes, yard.loading_minutes,
            yard.speed_profile, yard.zone, yard.tolerance, yard.method, yard.objective,
            yard.time_limit_seconds, yard.cost_per_km, yard.cost_per_hour, yard.early_cost_per_minute,
            yard.late_cost_per_minute
        ), 1)::text,
        'orders', orders_hash::text,
        'vehicles', (
            SELECT sum(tdvrp.scramble(hash_record_extended((
                code, capacity, count, volume, max_trips, shift_starts, shift_ends, max_duty_minutes,
                break_after_minutes, break_minutes, skills, fixed_cost, cost_per_km
            ), 1)))::text
            FROM tdvrp.vehicles WHERE depot = depot_code AND active
        ),
        'customers', (
            SELECT sum(tdvrp.scramble(hash_record_extended((
                code, address, latitude, longitude, zone, service_minutes, tolerance, max_early_minutes,
                max_late_minutes, early_cost_per_minute, late_cost_per_minute, skills
            ), 1)))::text
            FROM tdvrp.customers WHERE code = ANY (shops)
        ),
        -- A customer with windows only on other weekdays is closed, and hashes as its bare code.
        'windows', (
            SELECT sum(hashtextextended(customer, coalesce(own, general, 0)))::text
            FROM (
                SELECT customer,
                    bit_xor(DISTINCT hash) FILTER (WHERE weekday = extract(isodow FROM day)) AS own,
                    bit_xor(DISTINCT hash) FILTER (WHERE weekday IS NULL) AS general
                FROM tdvrp.time_windows, tdvrp.scramble(hash_record_extended((opens, closes), 1)) AS hash
                WHERE customer = ANY (shops)
                GROUP BY customer
            ) AS by_customer
        ),
        'speeds', (
            WITH used AS (
                SELECT from_zone, to_zone, profile FROM tdvrp.zone_speeds
                WHERE (from_zone IS NULL OR from_zone = ANY (zones)) AND (to_zone IS NULL OR to_zone = ANY (zones))
            ), periods AS (
                SELECT p.profile, day + later + p.starts AS starts, p.factor,
                    lead(day + later + p.starts) OVER (PARTITION BY p.profile ORDER BY later, p.starts) AS ends
                FROM tdvrp.speed_periods p, generate_series(-7, 8) AS later
                WHERE (p.profile = yard.speed_profile OR p.profile IN (SELECT profile FROM used))
                    AND p.weekday IS NOT DISTINCT FROM (
                        SELECT min(weekday) FROM tdvrp.speed_periods
                        WHERE profile = p.profile AND weekday = extract(isodow FROM day + later)
                    )
            )
            SELECT sum(tdvrp.scramble(hash))::text
            FROM (
                SELECT hash_record_extended(used, 1) FROM used
                UNION ALL
                SELECT hash_record_extended((profile, starts, factor), 1) FROM periods
                WHERE starts < tdvrp.closing(yard, day) AND coalesce(ends, 'infinity') > day + yard.opens
            ) AS hashes (hash)
        ),
        -- The || keeps the planner from probing the index once for every pair of sites.
        'roads', (
            SELECT sum(tdvrp.scramble(hash_record_extended((
                nullif(origin, depot_code), nullif(destination, depot_code), km, minutes
            ), 1)))::text
            FROM tdvrp.roads WHERE origin = ANY (sites) AND destination || '' = ANY (sites)
        )
    );
END $$;
COMMENT ON FUNCTION tdvrp.day_inputs IS 'A hash of each kind of input that bears on a depot''s day.';
