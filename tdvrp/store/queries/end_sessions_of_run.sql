-- A worker that froze while writing still holds its locks. Only a session that we may end is tried.
SELECT pg_terminate_backend(pid)
FROM pg_stat_activity JOIN pg_roles ON pg_roles.oid = usesysid
WHERE datname = current_database() AND application_name = :name
    AND (pg_has_role(usesysid, 'USAGE') OR pg_has_role('pg_signal_backend', 'USAGE'))
    AND (NOT rolsuper OR current_setting('is_superuser') = 'on')
