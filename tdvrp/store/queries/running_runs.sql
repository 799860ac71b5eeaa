-- Nobody could give a sign of life while the server was down, so a restart renews every lease.
SELECT id, attempt, worker, heartbeat_at,
    greatest(heartbeat_at, pg_postmaster_start_time()) + lease < now() AS has_lapsed
FROM tdvrp.runs
WHERE status = 'running'
