INSERT INTO tdvrp.road_points (engine, latitude, longitude, snap_metres)
SELECT %(engine)s, latitude, longitude, snap_metres
FROM unnest(%(latitudes)b::float8[], %(longitudes)b::float8[], %(snaps)b::float8[])
     AS given (latitude, longitude, snap_metres)
WHERE NOT EXISTS (  -- rather than ON CONFLICT, which would use up an id for every known point
    SELECT FROM tdvrp.road_points p
    WHERE (p.engine, p.latitude, p.longitude) = (%(engine)s, given.latitude, given.longitude)
)
