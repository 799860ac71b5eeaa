SELECT id, snap_metres, legs FROM tdvrp.road_points WHERE id = ANY(%(ids)b::int[])
