-- Each active depot's located sites, the depot first.
SELECT depot, code, latitude::float8, longitude::float8
FROM (
    SELECT code AS depot, code, latitude, longitude FROM tdvrp.depots WHERE active
    UNION ALL
    SELECT c.depot, c.code, c.latitude, c.longitude
    FROM tdvrp.customers c
    JOIN tdvrp.depots d ON d.code = c.depot
    WHERE d.active AND c.latitude IS NOT NULL AND c.longitude IS NOT NULL
) sites
ORDER BY depot, code <> depot, code
