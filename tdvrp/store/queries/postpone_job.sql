-- Nothing is queued if the run that has the day has served this job.
SELECT tdvrp.enqueue(depot, delivery_date, reason, attempt, now() + :wait)
FROM tdvrp.queue WHERE job_id = :job_id
