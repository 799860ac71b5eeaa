SELECT engine FROM tdvrp.road_points GROUP BY engine ORDER BY max(id)
