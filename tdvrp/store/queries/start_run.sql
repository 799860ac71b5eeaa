-- No row comes back while another run has the day. This run will read every edit made so far, so it
-- also serves the day's other jobs; a run by hand does not, since nothing retries it.
WITH started AS (
    INSERT INTO tdvrp.runs (depot, delivery_date, reason, attempt, job_id, worker, lease)
    SELECT :depot, :day, :reason, :attempt, :job_id, :worker, :lease
    WHERE :reason = 'hand' OR EXISTS (SELECT FROM tdvrp.queue WHERE job_id = :job_id)
    ON CONFLICT (depot, delivery_date) WHERE status = 'running' DO NOTHING
    RETURNING id
)
SELECT id, (
    SELECT count(tdvrp.dequeue(job_id)) FROM tdvrp.queue q
    WHERE depot = :depot AND delivery_date = :day AND job_id <> :job_id
        AND (:reason = 'request' OR reason <> 'request' OR attempt > 1)
        AND NOT EXISTS (
            SELECT FROM tdvrp.runs WHERE depot = :depot AND delivery_date = :day AND job_id = q.job_id
        )
        AND started.id IS NOT NULL
) AS jobs_served
FROM started
