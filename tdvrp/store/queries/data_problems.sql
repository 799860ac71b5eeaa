-- Problems that bear on a depot and a day. A null parameter means any.
SELECT *
FROM tdvrp.data_problems
WHERE (depot = CAST(:depot AS text)) IS NOT FALSE AND (delivery_date = CAST(:day AS date)) IS NOT FALSE
ORDER BY depot, delivery_date NULLS FIRST, table_name, kind, code
