-- The stops of a depot-day's current plan in sequence, with each vehicle under the code it has now.
SELECT stops.plan_id, stops.tour_no, stops.trip_no, stops.reference, tours.locked,
    coalesce(vehicles.code, tours.vehicle) AS vehicle
FROM tdvrp.plans
JOIN tdvrp.tours ON tours.plan_id = plans.id
JOIN tdvrp.stops USING (plan_id, tour_no)
LEFT JOIN tdvrp.vehicles ON vehicles.id = tours.vehicle_id
WHERE plans.depot = :depot AND plans.delivery_date = :day AND plans.is_current
ORDER BY stops.tour_no, stops.trip_no, stops.stop_no
