-- The stops of a depot's current plans, with what was recorded for them, if anything.
-- The loads of a split order share one record, so it says nothing about any one of them.
SELECT p.delivery_date, s.tour_no, s.trip_no, s.stop_no, s.customer, s.latitude, s.longitude, c.zone,
       a.arrived_at,
       coalesce(
           a.departed_at,
           a.started_at + (s.departs_at - s.starts_at),
           CASE WHEN s.window_opens_at IS NULL OR a.arrived_at >= s.window_opens_at  -- it cannot have waited
                THEN a.arrived_at + (s.departs_at - s.starts_at) END
       ) AS departed_at
FROM tdvrp.plans p
JOIN LATERAL (
    SELECT *, count(*) OVER (PARTITION BY reference) AS loads FROM tdvrp.stops WHERE plan_id = p.id
) s ON true
LEFT JOIN tdvrp.actuals a ON a.delivery_date = p.delivery_date AND a.reference = s.reference AND s.loads = 1
LEFT JOIN tdvrp.customers c ON c.code = s.customer
WHERE p.depot = :depot AND p.is_current AND p.delivery_date = ANY(:days)
ORDER BY p.delivery_date, s.tour_no, s.trip_no, s.stop_no
