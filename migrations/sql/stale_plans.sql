ALTER TABLE tdvrp.plans ADD COLUMN inputs JSONB;
COMMENT ON COLUMN tdvrp.plans.inputs IS 'A hash of each kind of input as it was read, for stale_plans.';

CREATE VIEW tdvrp.stale_plans AS
SELECT p.depot, p.delivery_date, p.id AS plan_id, p.created_at,
    ARRAY(
        SELECT key FROM jsonb_each(latest) WHERE value IS DISTINCT FROM p.inputs -> key ORDER BY key
    ) AS changed,
    latest AS inputs
FROM tdvrp.plans p
JOIN tdvrp.depots d ON d.code = p.depot
CROSS JOIN LATERAL tdvrp.day_inputs(p.depot, p.delivery_date) AS latest
WHERE p.is_current AND latest <> p.inputs
    AND (p.delivery_date >= current_date - 8 OR p.created_at >= now() - interval '8 days');
COMMENT ON VIEW tdvrp.stale_plans IS
    'Current plans whose inputs have changed since. A plan made and driven over 8 days ago is left out.';
COMMENT ON COLUMN tdvrp.stale_plans.depot IS 'Code of the depot.';
COMMENT ON COLUMN tdvrp.stale_plans.delivery_date IS 'Day of delivery, on the depot''s calendar.';
COMMENT ON COLUMN tdvrp.stale_plans.plan_id IS 'The current plan.';
COMMENT ON COLUMN tdvrp.stale_plans.created_at IS 'Moment when it was stored.';
COMMENT ON COLUMN tdvrp.stale_plans.changed IS
    'What differs: customers, depot, orders, roads, speeds, vehicles, windows.';
COMMENT ON COLUMN tdvrp.stale_plans.inputs IS 'A hash of each kind of input as it is now.';
