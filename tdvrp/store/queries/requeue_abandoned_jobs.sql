-- A worker died just before its run or just after. A job that had its run is done with.
SELECT CASE WHEN tdvrp.dequeue(q.job_id) AND r.id IS NULL THEN
    tdvrp.enqueue(q.depot, q.delivery_date, q.reason, q.attempt)
END
FROM tdvrp.queue q
LEFT JOIN tdvrp.runs r ON (r.depot, r.delivery_date, r.job_id) = (q.depot, q.delivery_date, q.job_id)
WHERE q.is_taken AND q.changed_at < now() - :patience AND r.status IS DISTINCT FROM 'running'
ORDER BY q.job_id
