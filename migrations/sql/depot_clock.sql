CREATE FUNCTION tdvrp.closing(depot tdvrp.depots, day date) RETURNS timestamp
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT day + depot.closes + CASE WHEN depot.closes < depot.opens THEN interval '1 day' ELSE '0' END
$$;
COMMENT ON FUNCTION tdvrp.closing IS 'When a depot''s working day ends, on its wall clock.';

-- Wall clocks are compared, so a plan_at in the hour that spring skips has passed once the clocks jump.
CREATE FUNCTION tdvrp.depot_day(depot tdvrp.depots, day date, at timestamptz)
RETURNS TABLE (due_at timestamptz, opens_at timestamptz, is_due boolean, is_over boolean)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT
        (day - depot.days_ahead + depot.plan_at) AT TIME ZONE depot.timezone,
        (day + depot.opens) AT TIME ZONE depot.timezone,
        at AT TIME ZONE depot.timezone >= day - depot.days_ahead + depot.plan_at,
        at AT TIME ZONE depot.timezone >= tdvrp.closing(depot, day)
$$;
COMMENT ON FUNCTION tdvrp.depot_day IS 'Where a depot''s day stands at a moment.';

CREATE FUNCTION tdvrp.has_orders(depot_code text, day date) RETURNS boolean
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM tdvrp.orders o JOIN tdvrp.customers c ON c.code = o.customer
        WHERE o.delivery_date = day AND c.depot = depot_code AND NOT o.cancelled
    );
END $$;
