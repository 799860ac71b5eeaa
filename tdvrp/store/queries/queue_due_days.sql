WITH waiting AS MATERIALIZED (
    SELECT depot, delivery_date FROM tdvrp.due_days() WHERE NOT tdvrp.is_in_hand(depot, delivery_date)
    ORDER BY opens_at, depot
)
SELECT depot, delivery_date FROM waiting WHERE tdvrp.enqueue(depot, delivery_date, 'due')
