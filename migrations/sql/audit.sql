-- Inserts and deletions are recorded a statement at a time, which keeps imports quick.
CREATE FUNCTION tdvrp.record_edit() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    editor text := coalesce(nullif(current_setting('role'), 'none'), session_user);
BEGIN
    CASE TG_OP
    WHEN 'INSERT' THEN
        INSERT INTO tdvrp.audit (changed_by, table_name, operation, after)
        SELECT editor, TG_TABLE_NAME, 'insert', to_jsonb(added) FROM added;
    WHEN 'UPDATE' THEN
        INSERT INTO tdvrp.audit (changed_by, table_name, operation, before, after)
        VALUES (editor, TG_TABLE_NAME, 'update', to_jsonb(OLD), to_jsonb(NEW));
    WHEN 'DELETE' THEN
        INSERT INTO tdvrp.audit (changed_by, table_name, operation, before)
        SELECT editor, TG_TABLE_NAME, 'delete', to_jsonb(removed) FROM removed;
    WHEN 'TRUNCATE' THEN
        EXECUTE format(
            'INSERT INTO tdvrp.audit (changed_by, table_name, operation, before) '
            'SELECT $1, $2, ''delete'', to_jsonb(removed) FROM tdvrp.%I AS removed', TG_TABLE_NAME
        ) USING editor, TG_TABLE_NAME;
    END CASE;
    RETURN NULL;
END $$;

DO $$
DECLARE
    input text;
BEGIN
    FOREACH input IN ARRAY ARRAY[
        'depots', 'vehicles', 'customers', 'time_windows', 'orders',
        'speed_profiles', 'speed_periods', 'zone_speeds', 'actuals'
    ] LOOP
        EXECUTE format($triggers$
            CREATE TRIGGER audit_inserts AFTER INSERT ON tdvrp.%1$I REFERENCING NEW TABLE AS added
                EXECUTE FUNCTION tdvrp.record_edit();
            CREATE TRIGGER audit_updates AFTER UPDATE ON tdvrp.%1$I
                FOR EACH ROW WHEN (OLD IS DISTINCT FROM NEW) EXECUTE FUNCTION tdvrp.record_edit();
            CREATE TRIGGER audit_deletions AFTER DELETE ON tdvrp.%1$I REFERENCING OLD TABLE AS removed
                EXECUTE FUNCTION tdvrp.record_edit();
            CREATE TRIGGER audit_truncation BEFORE TRUNCATE ON tdvrp.%1$I
                EXECUTE FUNCTION tdvrp.record_edit();
        $triggers$, input);
    END LOOP;
END $$;
