-- Replace what is known against the surveyed sites with the faults just found.
WITH mended AS (
    DELETE FROM tdvrp.road_faults WHERE code = ANY(%(surveyed)s::text[]) AND code <> ALL(%(codes)s::text[])
)
INSERT INTO tdvrp.road_faults (code, latitude, longitude, problem)
SELECT * FROM unnest(%(codes)s::text[], %(latitudes)b::float8[], %(longitudes)b::float8[], %(problems)s::text[])
ON CONFLICT (code) DO UPDATE
SET latitude = excluded.latitude, longitude = excluded.longitude, problem = excluded.problem
