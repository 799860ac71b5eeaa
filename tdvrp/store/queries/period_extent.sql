-- The first and last planned day in a range.
SELECT min(delivery_date), max(delivery_date)
FROM tdvrp.plans
WHERE is_current AND delivery_date BETWEEN :first AND :last AND depot = coalesce(:depot, depot)
