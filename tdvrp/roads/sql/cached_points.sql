-- The id of each given position that the engine has answered for, with its index among those given.
SELECT p.id, given.number - 1
FROM unnest(%(latitudes)b::float8[], %(longitudes)b::float8[]) WITH ORDINALITY AS given (latitude, longitude, number)
JOIN tdvrp.road_points p USING (latitude, longitude)
WHERE p.engine = %(engine)s
