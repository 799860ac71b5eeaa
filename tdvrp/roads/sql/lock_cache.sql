-- Planners that share points take turns to write, so they cannot deadlock. Readers do not wait.
LOCK TABLE tdvrp.road_points IN SHARE ROW EXCLUSIVE MODE
