-- A company's own views, keys and triggers that dropping our schemas would take along.
WITH links AS MATERIALIZED (
    SELECT DISTINCT user_of.type, user_of.identity,
        coalesce(user_of.schema, (pg_identify_object_as_address(classid, objid, objsubid)).object_names[1]) AS schema
    FROM pg_depend, pg_identify_object(refclassid, refobjid, refobjsubid) AS used,
        pg_identify_object(classid, objid, objsubid) AS user_of
    WHERE deptype = 'n' AND used.schema IN ('tdvrp', 'tdvrp_queue')
)
SELECT replace(identity, '"_RETURN" on ', '') FROM links WHERE schema NOT IN ('tdvrp', 'tdvrp_queue') ORDER BY 1
