-- Depots with 100 orders each for tomorrow, due since midnight. mt does a fixed amount of work, where a
-- time limit would make any two workers look twice as fast as one.
SELECT setseed(0.5);
INSERT INTO tdvrp.speed_profiles VALUES ('rush');
INSERT INTO tdvrp.speed_periods (profile, starts, factor)
VALUES ('rush', '07:00', 0.5), ('rush', '09:30', 0.9), ('rush', '16:00', 0.55), ('rush', '19:00', 1);
INSERT INTO tdvrp.depots (code, latitude, longitude, timezone, opens, closes, loading_minutes, speed_profile, method, plan_at)
SELECT 'D' || n, 50, 4, 'UTC', '06:00', '20:00', 15, 'rush', 'mt', '00:00' FROM generate_series(1, {days}) AS n;
INSERT INTO tdvrp.vehicles (code, depot, capacity, count) SELECT code || ' van', code, 200, NULL FROM tdvrp.depots;
INSERT INTO tdvrp.customers (code, depot, latitude, longitude, service_minutes)
SELECT code || '-' || n, code, 49.85 + 0.3 * random(), 3.8 + 0.4 * random(), 8
FROM tdvrp.depots, generate_series(1, 100) AS n;
INSERT INTO tdvrp.time_windows (customer, opens, closes)
SELECT code, opens, opens + '02:00'
FROM (SELECT code, make_interval(hours => 7 + floor(10 * random())::int) AS opens FROM tdvrp.customers) AS drawn;
INSERT INTO tdvrp.orders (reference, customer, delivery_date, quantity)
SELECT code, code, (now() AT TIME ZONE 'UTC')::date + 1, 5 + floor(30 * random()) FROM tdvrp.customers;
ANALYZE;
