-- Days that wait in the queue are set aside in one join, which spares a long night most of the calls.
WITH unqueued AS MATERIALIZED (
    SELECT * FROM tdvrp.due_days()
    WHERE (depot, delivery_date) NOT IN (
        SELECT depot, delivery_date FROM tdvrp.queue WHERE starts_at IS NULL AND NOT is_taken
    )
), waiting AS MATERIALIZED (
    SELECT depot, delivery_date FROM unqueued WHERE NOT tdvrp.is_in_hand(depot, delivery_date)
    ORDER BY opens_at, depot
)
SELECT depot, delivery_date FROM waiting WHERE tdvrp.enqueue(depot, delivery_date, 'due')
