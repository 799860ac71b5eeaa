-- The only SQL that knows Procrastinate's tables and functions.
CREATE VIEW tdvrp.queue AS
SELECT id AS job_id, args ->> 'depot' AS depot, (args ->> 'day')::date AS delivery_date,
    args ->> 'reason' AS reason, (args ->> 'attempt')::integer AS attempt, scheduled_at AS starts_at,
    status = 'doing' AS is_taken,
    (SELECT max(at) FROM tdvrp_queue.procrastinate_events WHERE job_id = job.id) AS changed_at
FROM tdvrp_queue.procrastinate_jobs AS job
WHERE status IN ('todo', 'doing') AND task_name = 'plan_day';
COMMENT ON VIEW tdvrp.queue IS 'Depot-days that wait for a worker, or are with one.';
COMMENT ON COLUMN tdvrp.queue.job_id IS 'Number of the job.';
COMMENT ON COLUMN tdvrp.queue.depot IS 'Code of the depot.';
COMMENT ON COLUMN tdvrp.queue.delivery_date IS 'Day of delivery, on the depot''s calendar.';
COMMENT ON COLUMN tdvrp.queue.reason IS 'due, stale or request.';
COMMENT ON COLUMN tdvrp.queue.attempt IS '1 for a first try, 2 for the first retry.';
COMMENT ON COLUMN tdvrp.queue.starts_at IS 'Moment before which it does not start. Null: at once.';
COMMENT ON COLUMN tdvrp.queue.is_taken IS 'True once a worker has taken it.';
COMMENT ON COLUMN tdvrp.queue.changed_at IS 'Moment when it was queued, became ready or was taken.';

-- Each try is a job of its own, so a worker that wakes late can only ever finish a job that is over.
CREATE FUNCTION tdvrp.enqueue(
    depot text, day date, reason text, attempt integer DEFAULT 1, starts_at timestamptz DEFAULT NULL
) RETURNS boolean LANGUAGE plpgsql SET search_path = pg_catalog, tdvrp_queue, pg_temp AS $$
DECLARE
    task jsonb := jsonb_build_object('depot', depot, 'day', day, 'reason', reason, 'attempt', attempt);
BEGIN
    PERFORM procrastinate_defer_jobs_v1(ARRAY[(
        CASE reason WHEN 'request' THEN 'requests' ELSE 'nightly' END,
        'plan_day',
        CASE reason WHEN 'stale' THEN -1 ELSE 0 END,
        NULL,
        -- A request has no queueing lock, or one in an open transaction would hold up the next.
        CASE WHEN reason <> 'request' THEN md5(task::text) END,
        task,
        starts_at
    )::procrastinate_job_to_defer_v1]);
    RETURN true;
EXCEPTION WHEN unique_violation THEN
    RETURN false;
END $$;

CREATE FUNCTION tdvrp.dequeue(job_id bigint) RETURNS boolean
LANGUAGE sql SET search_path = pg_catalog, tdvrp_queue, pg_temp AS $$
    WITH gone AS (DELETE FROM procrastinate_jobs WHERE id = job_id RETURNING id)
    SELECT EXISTS (SELECT FROM gone)
$$;

CREATE FUNCTION tdvrp.request_plan(depot text, delivery_date date) RETURNS text
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    is_active boolean := (SELECT active FROM tdvrp.depots WHERE code = depot);
BEGIN
    IF is_active IS NULL THEN
        RAISE invalid_parameter_value USING
            MESSAGE = format('There is no depot %L.', depot), HINT = 'Use a code from tdvrp.depots.';
    ELSIF NOT is_active THEN
        RAISE invalid_parameter_value USING
            MESSAGE = format('Depot %s is not active.', depot), HINT = 'Set depots.active to true.';
    ELSIF NOT tdvrp.has_orders(depot, delivery_date) AND NOT EXISTS (
        SELECT FROM tdvrp.plans p
        WHERE p.depot = request_plan.depot AND p.delivery_date = request_plan.delivery_date AND is_current
    ) THEN
        RAISE invalid_parameter_value USING
            MESSAGE = format('Depot %s has no orders for %L.', depot, delivery_date),
            HINT = 'Add the orders first, or name another day.';
    END IF;
    PERFORM tdvrp.enqueue(depot, delivery_date, 'request');
    IF NOT EXISTS (SELECT FROM tdvrp_queue.procrastinate_workers WHERE last_heartbeat > now() - interval '1 minute') THEN
        RETURN 'Queued, but no worker is running. Start tdvrp scheduler.';
    END IF;
    RETURN 'Queued. The table tdvrp.runs shows how it goes.';
END $$;
COMMENT ON FUNCTION tdvrp.request_plan IS 'Asks for a new plan of a depot''s day.';
REVOKE ALL ON FUNCTION tdvrp.request_plan FROM PUBLIC;
