-- One statement, so that no failure is left without its retry. A null wait means no retry.
WITH failed AS (
    UPDATE tdvrp.runs
    SET status = 'failed', finished_at = now(), error = :error,
        retry_at = CASE WHEN reason <> 'hand' THEN now() + CAST(:wait AS interval) END,
        inputs = CASE WHEN reason <> 'hand' AND :wait IS DISTINCT FROM interval '0' THEN
            coalesce(CAST(:inputs AS jsonb), tdvrp.day_inputs(depot, delivery_date))
        END
    WHERE id = :id AND status = 'running' AND heartbeat_at <= coalesce(:heartbeat_at, heartbeat_at)
    RETURNING *
)
SELECT depot, delivery_date, reason, retry_at, CASE WHEN retry_at IS NOT NULL THEN
    tdvrp.enqueue(depot, delivery_date, reason, attempt + :counts, retry_at)
END AS is_queued
FROM failed
