-- The stated roads between the given sites: one row an origin, its legs packed as (site, km, minutes).
WITH sites AS (
    SELECT code, (number - 1)::int AS site FROM unnest(%(codes)s::text[]) WITH ORDINALITY AS s (code, number)
)
SELECT origin.site,
       string_agg(int4send(destination.site) || float8send(r.km::float8) || float8send(r.minutes::float8), '')
FROM tdvrp.roads r
JOIN sites origin ON origin.code = r.origin
JOIN sites destination ON destination.code = r.destination
GROUP BY origin.site
