SELECT d.code, d.timezone, d.active, next.due_at AS next_run_at, next.day AS next_day,
    next.day - d.days_ahead + d.plan_at >= tdvrp.closing(d, next.day) AS is_never_due,
    r.delivery_date AS last_day, r.status, coalesce(r.finished_at, r.started_at) AS last_run_at,
    p.vehicles, p.late, p.unserved
FROM tdvrp.depots d
CROSS JOIN LATERAL (
    SELECT day, clock.due_at
    FROM generate_series(0, 1) AS later,
        LATERAL (SELECT (now() AT TIME ZONE d.timezone)::date + d.days_ahead + later) AS days (day),
        tdvrp.depot_day(d, day, now()) AS clock
    WHERE NOT clock.is_due ORDER BY day LIMIT 1
) AS next
LEFT JOIN LATERAL (SELECT * FROM tdvrp.runs WHERE depot = d.code ORDER BY id DESC LIMIT 1) AS r ON true
LEFT JOIN tdvrp.plans p ON p.id = r.plan_id
ORDER BY d.code
