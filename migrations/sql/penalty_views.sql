CREATE VIEW tdvrp.current_penalties AS
SELECT p.depot, p.delivery_date, x.plan_id, x.tour_no, x.reference, x.customer, x.customer_name,
    x.served_at, x.hour, x.kind, x.minutes, x.amount, x.cause
FROM tdvrp.plans p
JOIN tdvrp.penalties x ON x.plan_id = p.id
WHERE p.is_current;
COMMENT ON VIEW tdvrp.current_penalties IS
    'One row for each late or early stop of a current plan. Group it for any range of days.';
COMMENT ON COLUMN tdvrp.current_penalties.depot IS 'Code of the depot.';
COMMENT ON COLUMN tdvrp.current_penalties.delivery_date IS 'Day of delivery, on the depot''s calendar.';
COMMENT ON COLUMN tdvrp.current_penalties.plan_id IS 'The plan: plans.id.';
COMMENT ON COLUMN tdvrp.current_penalties.tour_no IS 'Number of the tour in its plan, from 1.';
COMMENT ON COLUMN tdvrp.current_penalties.reference IS 'Reference of the order.';
COMMENT ON COLUMN tdvrp.current_penalties.customer IS 'Code of the customer, when planned.';
COMMENT ON COLUMN tdvrp.current_penalties.customer_name IS 'Name of the customer, when planned.';
COMMENT ON COLUMN tdvrp.current_penalties.served_at IS 'Moment when service starts.';
COMMENT ON COLUMN tdvrp.current_penalties.hour IS 'Hour of served_at on the depot''s clock, 0 to 23.';
COMMENT ON COLUMN tdvrp.current_penalties.kind IS 'early or late.';
COMMENT ON COLUMN tdvrp.current_penalties.minutes IS 'Minutes between the window and the start of service.';
COMMENT ON COLUMN tdvrp.current_penalties.amount IS
    'Money: the minutes at the customer''s or the depot''s rate.';
COMMENT ON COLUMN tdvrp.current_penalties.cause IS 'unavoidable, saves_vehicle, saves_cost or set_by_hand.';

CREATE VIEW tdvrp.penalties_by_day AS
SELECT p.depot, p.delivery_date, date_trunc('week', p.delivery_date::timestamp)::date AS week,
    p.stop_count AS stops, sums.*
FROM tdvrp.plans p
CROSS JOIN LATERAL (
    SELECT count(*) FILTER (WHERE x.kind = 'late') AS late,
        count(*) FILTER (WHERE x.kind = 'early') AS early,
        coalesce(sum(x.minutes) FILTER (WHERE x.kind = 'late'), 0) AS late_minutes,
        coalesce(sum(x.minutes) FILTER (WHERE x.kind = 'early'), 0) AS early_minutes,
        coalesce(sum(x.amount), 0) AS amount
    FROM tdvrp.penalties x
    WHERE x.plan_id = p.id
) sums
WHERE p.is_current;
COMMENT ON VIEW tdvrp.penalties_by_day IS 'One row for each current plan, with zeros if it has no penalty.';
COMMENT ON COLUMN tdvrp.penalties_by_day.depot IS 'Code of the depot.';
COMMENT ON COLUMN tdvrp.penalties_by_day.delivery_date IS 'Day of delivery, on the depot''s calendar.';
COMMENT ON COLUMN tdvrp.penalties_by_day.week IS 'The Monday of that day''s week.';
COMMENT ON COLUMN tdvrp.penalties_by_day.stops IS 'Number of stops, on time or not.';
COMMENT ON COLUMN tdvrp.penalties_by_day.late IS 'Number of late stops.';
COMMENT ON COLUMN tdvrp.penalties_by_day.early IS 'Number of early stops.';
COMMENT ON COLUMN tdvrp.penalties_by_day.late_minutes IS 'Minutes of lateness, summed.';
COMMENT ON COLUMN tdvrp.penalties_by_day.early_minutes IS 'Minutes of earliness, summed.';
COMMENT ON COLUMN tdvrp.penalties_by_day.amount IS 'Money for the lateness and earliness.';

CREATE VIEW tdvrp.penalties_by_customer AS
SELECT depot, customer, (array_agg(customer_name ORDER BY delivery_date DESC))[1] AS customer_name,
    max(delivery_date) AS last_date,
    count(*) FILTER (WHERE kind = 'late') AS late,
    count(*) FILTER (WHERE kind = 'early') AS early,
    coalesce(sum(minutes) FILTER (WHERE kind = 'late'), 0) AS late_minutes,
    coalesce(sum(minutes) FILTER (WHERE kind = 'early'), 0) AS early_minutes,
    sum(amount) AS amount,
    count(*) FILTER (WHERE cause = 'unavoidable') AS unavoidable,
    count(*) FILTER (WHERE cause = 'saves_vehicle') AS saves_vehicle,
    count(*) FILTER (WHERE cause = 'saves_cost') AS saves_cost,
    count(*) FILTER (WHERE cause = 'set_by_hand') AS set_by_hand
FROM tdvrp.current_penalties
GROUP BY depot, customer;
COMMENT ON VIEW tdvrp.penalties_by_customer IS
    'Penalties of each customer that has any, over the current plans of all days.';
COMMENT ON COLUMN tdvrp.penalties_by_customer.depot IS 'Code of the depot.';
COMMENT ON COLUMN tdvrp.penalties_by_customer.customer IS 'Code of the customer, when planned.';
COMMENT ON COLUMN tdvrp.penalties_by_customer.customer_name IS 'Name of the customer on last_date.';
COMMENT ON COLUMN tdvrp.penalties_by_customer.last_date IS 'Latest day with a penalty.';
COMMENT ON COLUMN tdvrp.penalties_by_customer.late IS 'Number of late stops.';
COMMENT ON COLUMN tdvrp.penalties_by_customer.early IS 'Number of early stops.';
COMMENT ON COLUMN tdvrp.penalties_by_customer.late_minutes IS 'Minutes of lateness, summed.';
COMMENT ON COLUMN tdvrp.penalties_by_customer.early_minutes IS 'Minutes of earliness, summed.';
COMMENT ON COLUMN tdvrp.penalties_by_customer.amount IS 'Money for the lateness and earliness.';
COMMENT ON COLUMN tdvrp.penalties_by_customer.unavoidable IS
    'Number of these stops whose window no vehicle could have met.';
COMMENT ON COLUMN tdvrp.penalties_by_customer.saves_vehicle IS
    'Number of these stops whose window was given up to save a vehicle.';
COMMENT ON COLUMN tdvrp.penalties_by_customer.saves_cost IS
    'Number of these stops whose window was given up to save money.';
COMMENT ON COLUMN tdvrp.penalties_by_customer.set_by_hand IS
    'Number of these stops that a dispatcher''s own route made late or early.';

CREATE VIEW tdvrp.penalties_by_hour AS
SELECT depot, hour,
    count(*) FILTER (WHERE kind = 'late') AS late,
    count(*) FILTER (WHERE kind = 'early') AS early,
    coalesce(sum(minutes) FILTER (WHERE kind = 'late'), 0) AS late_minutes,
    coalesce(sum(minutes) FILTER (WHERE kind = 'early'), 0) AS early_minutes,
    sum(amount) AS amount,
    count(*) FILTER (WHERE cause = 'unavoidable') AS unavoidable,
    count(*) FILTER (WHERE cause = 'saves_vehicle') AS saves_vehicle,
    count(*) FILTER (WHERE cause = 'saves_cost') AS saves_cost,
    count(*) FILTER (WHERE cause = 'set_by_hand') AS set_by_hand
FROM tdvrp.current_penalties
GROUP BY depot, hour;
COMMENT ON VIEW tdvrp.penalties_by_hour IS
    'Penalties in each hour of the day that has any, over the current plans of all days.';
COMMENT ON COLUMN tdvrp.penalties_by_hour.depot IS 'Code of the depot.';
COMMENT ON COLUMN tdvrp.penalties_by_hour.hour IS
    'Hour in which service starts, on the depot''s clock, 0 to 23.';
COMMENT ON COLUMN tdvrp.penalties_by_hour.late IS 'Number of late stops.';
COMMENT ON COLUMN tdvrp.penalties_by_hour.early IS 'Number of early stops.';
COMMENT ON COLUMN tdvrp.penalties_by_hour.late_minutes IS 'Minutes of lateness, summed.';
COMMENT ON COLUMN tdvrp.penalties_by_hour.early_minutes IS 'Minutes of earliness, summed.';
COMMENT ON COLUMN tdvrp.penalties_by_hour.amount IS 'Money for the lateness and earliness.';
COMMENT ON COLUMN tdvrp.penalties_by_hour.unavoidable IS
    'Number of these stops whose window no vehicle could have met.';
COMMENT ON COLUMN tdvrp.penalties_by_hour.saves_vehicle IS
    'Number of these stops whose window was given up to save a vehicle.';
COMMENT ON COLUMN tdvrp.penalties_by_hour.saves_cost IS
    'Number of these stops whose window was given up to save money.';
COMMENT ON COLUMN tdvrp.penalties_by_hour.set_by_hand IS
    'Number of these stops that a dispatcher''s own route made late or early.';
