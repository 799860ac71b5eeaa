-- A depot with a morning rush hour, and shops with Thai names and three-hour windows scattered round it.
SELECT setseed(0.5);
INSERT INTO tdvrp.speed_profiles (code) VALUES ('city');
INSERT INTO tdvrp.speed_periods (profile, starts, factor)
VALUES ('city', '07:00', 0.5), ('city', '09:30', 0.9), ('city', '16:30', 0.55), ('city', '19:00', 1);
INSERT INTO tdvrp.depots (code, name, latitude, longitude, timezone, opens, closes, loading_minutes, speed_profile)
VALUES ('BKK', 'ศูนย์กระจายสินค้ากรุงเทพ', 13.75, 100.55, 'Asia/Bangkok', '06:00', '18:00', 20, 'city');
INSERT INTO tdvrp.vehicles (code, depot, capacity, count, break_after_minutes, break_minutes)
VALUES ('รถหกล้อ', 'BKK', 1000, NULL, 270, 45);
INSERT INTO tdvrp.customers (code, depot, name, address, latitude, longitude, service_minutes)
SELECT 'C' || n, 'BKK', 'ร้านน้ำผึ้งพาณิชย์ ' || n, n % 90 + 1 || ' ถนนสุขุมวิท กรุงเทพฯ',
    13.55 + 0.2 * (random() + random()), 100.35 + 0.2 * (random() + random()), 10
FROM generate_series(1, {stops}) n;
INSERT INTO tdvrp.orders (reference, customer, delivery_date, quantity, window_opens, window_closes)
SELECT 'O' || n, 'C' || n, '{day}', 20 + n % 80, (7 + n % 7) * interval '1 hour', (10 + n % 7) * interval '1 hour'
FROM generate_series(1, {stops}) n;
