ALTER TABLE tdvrp.runs
    ADD COLUMN reason TEXT DEFAULT 'hand' NOT NULL
        CONSTRAINT runs_reason_must_be_known CHECK (reason IN ('due', 'stale', 'request', 'hand')),
    ADD COLUMN attempt INTEGER DEFAULT 1 NOT NULL,
    ADD COLUMN retry_at TIMESTAMP WITH TIME ZONE,
    ADD COLUMN worker TEXT,
    ADD COLUMN job_id BIGINT,
    ADD COLUMN heartbeat_at TIMESTAMP WITH TIME ZONE DEFAULT now() NOT NULL,
    ADD COLUMN lease INTERVAL DEFAULT '30 seconds' NOT NULL,
    ADD COLUMN inputs JSONB;
CREATE UNIQUE INDEX runs_must_take_turns_at_a_depot_day
    ON tdvrp.runs (depot, delivery_date) WHERE status = 'running';
CREATE INDEX runs_by_depot ON tdvrp.runs (depot, id);
COMMENT ON COLUMN tdvrp.runs.reason IS
    'Why it ran: due, stale, request (by request_plan) or hand (by a command, or from Python).';
COMMENT ON COLUMN tdvrp.runs.attempt IS '1 for a first try, 2 for the first retry.';
COMMENT ON COLUMN tdvrp.runs.retry_at IS 'Moment set for the next try of a failed run. Null: there is none.';
COMMENT ON COLUMN tdvrp.runs.worker IS 'Machine and process that ran it.';
COMMENT ON COLUMN tdvrp.runs.job_id IS 'The queue''s job that it served.';
COMMENT ON COLUMN tdvrp.runs.heartbeat_at IS 'Moment of the worker''s last sign of life.';
COMMENT ON COLUMN tdvrp.runs.lease IS 'How long the worker may be silent.';
COMMENT ON COLUMN tdvrp.runs.inputs IS
    'Hashes of the inputs that it failed on. An edit to them ends the wait.';

CREATE TABLE tdvrp.last_edits (
    plan_id BIGINT NOT NULL,
    inputs JSONB NOT NULL,
    edited_at TIMESTAMP WITH TIME ZONE NOT NULL,
    CONSTRAINT last_edits_pkey PRIMARY KEY (plan_id),
    CONSTRAINT plan_id_must_be_in_plans FOREIGN KEY(plan_id) REFERENCES tdvrp.plans (id) ON DELETE CASCADE
);
COMMENT ON TABLE tdvrp.last_edits IS
    'Kept by the scheduler, to tell when the edits behind a stale plan have settled.';
COMMENT ON COLUMN tdvrp.last_edits.plan_id IS 'The stale plan.';
COMMENT ON COLUMN tdvrp.last_edits.inputs IS 'Hashes of its day''s inputs when the scheduler last looked.';
COMMENT ON COLUMN tdvrp.last_edits.edited_at IS 'Moment since which they have not changed.';

-- No depot's day ends more than 7 days after it starts, and no wall clock is a whole day off UTC.
CREATE FUNCTION tdvrp.due_days(at timestamptz DEFAULT now())
RETURNS TABLE (depot text, delivery_date date, due_at timestamptz, opens_at timestamptz)
LANGUAGE sql STABLE SET jit = off AS $$
    WITH unplanned AS MATERIALIZED (
        SELECT d.code, day, clock.due_at, clock.opens_at
        FROM tdvrp.depots d
        CROSS JOIN generate_series(-8, d.days_ahead) AS later
        CROSS JOIN LATERAL (SELECT (at AT TIME ZONE d.timezone)::date + later) AS days (day)
        CROSS JOIN tdvrp.depot_day(d, day, at) AS clock
        WHERE d.active AND clock.is_due AND NOT clock.is_over
            AND (SELECT id FROM tdvrp.plans WHERE depot = d.code AND delivery_date = day AND is_current) IS NULL
    )
    SELECT * FROM unplanned WHERE tdvrp.has_orders(code, day)
$$;
COMMENT ON FUNCTION tdvrp.due_days IS
    'Days past their plan_at that have orders and no plan, and can still be driven.';

-- A day that failed waits for its retry, or after the last one for an edit to its inputs.
CREATE FUNCTION tdvrp.is_in_hand(depot_code text, day date) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
DECLARE
    last_run tdvrp.runs;
    waits_until timestamptz;
BEGIN
    SELECT min(coalesce(starts_at, '-infinity')) INTO waits_until
    FROM tdvrp.queue WHERE depot = depot_code AND delivery_date = day AND NOT is_taken;
    SELECT * INTO last_run FROM tdvrp.runs WHERE depot = depot_code AND delivery_date = day
    ORDER BY id DESC LIMIT 1;
    IF waits_until <= now() OR last_run.status = 'running' OR EXISTS (
        SELECT FROM tdvrp.queue q WHERE depot = depot_code AND delivery_date = day AND is_taken
            AND NOT EXISTS (SELECT FROM tdvrp.runs WHERE depot = depot_code AND delivery_date = day AND job_id = q.job_id)
    ) THEN
        RETURN true;
    END IF;
    IF last_run.status = 'failed' AND last_run.reason <> 'hand' AND (last_run.retry_at IS NULL OR waits_until > now()) THEN
        RETURN last_run.inputs IS NOT DISTINCT FROM tdvrp.day_inputs(depot_code, day);
    END IF;
    RETURN false;
END $$;
