-- Problems that bear on a depot and a day. A null parameter means any.
SELECT *
FROM tdvrp.data_problems
WHERE (CAST(:depot AS text) IS NULL OR depot IS NULL OR depot = :depot)
    AND (CAST(:day AS date) IS NULL OR delivery_date IS NULL OR delivery_date = :day)
ORDER BY depot, delivery_date NULLS FIRST, table_name, kind, code
