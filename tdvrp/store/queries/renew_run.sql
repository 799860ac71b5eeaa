-- A run that was given up for dead comes back if no other has started since, so that an outage of
-- any length loses no work.
UPDATE tdvrp.runs r
SET status = 'running', heartbeat_at = now(), finished_at = NULL, error = NULL, retry_at = NULL, inputs = NULL
WHERE id = :id AND worker = :worker AND (
    status = 'running' OR error = :silent AND NOT EXISTS (
        SELECT FROM tdvrp.runs WHERE depot = r.depot AND delivery_date = r.delivery_date AND id > r.id
    )
)
RETURNING id
