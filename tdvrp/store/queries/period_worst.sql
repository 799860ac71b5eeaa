-- The worst customers and every hour of a range of days, each with its commonest cause.
WITH causes AS (
    SELECT depot, customer, hour, cause, max(customer_name) AS customer_name,
        count(*) FILTER (WHERE kind = 'late') AS late,
        count(*) FILTER (WHERE kind = 'early') AS early,
        sum(minutes) FILTER (WHERE kind = 'late') AS late_minutes,
        sum(amount) AS amount
    FROM tdvrp.current_penalties
    WHERE delivery_date BETWEEN :first AND :last AND depot = coalesce(:depot, depot)
    GROUP BY GROUPING SETS ((depot, customer, cause), (hour, cause))
), sums AS (
    SELECT depot, customer, hour, max(customer_name) AS customer_name,
        sum(late)::int AS late, sum(early)::int AS early,
        coalesce(sum(late_minutes), 0)::float AS late_minutes, sum(amount)::float AS amount,
        (array_agg(cause ORDER BY late DESC, early DESC, cause))[1] AS cause
    FROM causes
    GROUP BY depot, customer, hour
), ranked AS (
    SELECT *, row_number() OVER (
        PARTITION BY customer IS NULL ORDER BY late DESC, amount DESC, early DESC, depot, customer, hour
    ) AS place
    FROM sums
)
SELECT * FROM ranked WHERE customer IS NULL OR place <= :customers ORDER BY place
