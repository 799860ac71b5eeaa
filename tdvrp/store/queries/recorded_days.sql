-- The latest days on which a depot's current plan has stops in actuals.
SELECT p.delivery_date
FROM tdvrp.plans p
WHERE p.depot = :depot AND p.is_current AND p.delivery_date BETWEEN :first AND :last
  AND EXISTS (
      SELECT FROM tdvrp.stops s
      JOIN tdvrp.actuals a ON a.delivery_date = p.delivery_date AND a.reference = s.reference
      WHERE s.plan_id = p.id
  )
ORDER BY p.delivery_date DESC
LIMIT :most
