-- A depot's time zone must mean the same to PostgreSQL and to Python, which rules out offsets such as
-- UTC+7 and names that are also abbreviations, such as CET.
CREATE FUNCTION tdvrp.check_time_zone() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    -- Listing the zones is slow, and one that a depot has is known to be good.
    IF EXISTS (SELECT FROM tdvrp.depots WHERE timezone = NEW.timezone)
        OR NEW.timezone IS NULL OR NEW.timezone IN ('UTC', 'GMT') THEN
        RETURN NEW;
    END IF;
    IF NEW.timezone ~ '^(posix|right/|localtime|Factory)'
        OR NOT EXISTS (SELECT FROM pg_timezone_names WHERE name = NEW.timezone)
        OR EXISTS (SELECT FROM pg_timezone_abbrevs WHERE abbrev = NEW.timezone) THEN
        RAISE check_violation USING
            CONSTRAINT = 'depots_timezone_must_be_known', SCHEMA = 'tdvrp', TABLE = 'depots',
            MESSAGE = format('time zone %L violates constraint "depots_timezone_must_be_known"', NEW.timezone),
            HINT = 'Write an IANA name with its capitals, such as Asia/Bangkok. See pg_timezone_names.';
    END IF;
    RETURN NEW;
END $$;

CREATE TRIGGER check_time_zone BEFORE INSERT OR UPDATE OF timezone ON tdvrp.depots
    FOR EACH ROW EXECUTE FUNCTION tdvrp.check_time_zone();

-- sites holds the codes of depots and customers. Its key keeps them apart, even between two
-- transactions, and its renames and deletions cascade to roads.
CREATE FUNCTION tdvrp.keep_sites() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    CASE TG_OP
    WHEN 'INSERT' THEN INSERT INTO tdvrp.sites SELECT code FROM added;
    WHEN 'UPDATE' THEN UPDATE tdvrp.sites SET code = NEW.code WHERE code = OLD.code;
    WHEN 'DELETE' THEN DELETE FROM tdvrp.sites WHERE code IN (SELECT code FROM removed);
    ELSE EXECUTE format('DELETE FROM tdvrp.sites WHERE code IN (SELECT code FROM tdvrp.%I)', TG_TABLE_NAME);
    END CASE;
    RETURN NULL;
END $$;

DO $$
DECLARE
    owner text;
BEGIN
    FOREACH owner IN ARRAY ARRAY['depots', 'customers'] LOOP
        EXECUTE format($triggers$
            CREATE TRIGGER add_sites AFTER INSERT ON tdvrp.%1$I REFERENCING NEW TABLE AS added
                EXECUTE FUNCTION tdvrp.keep_sites();
            CREATE TRIGGER rename_site AFTER UPDATE OF code ON tdvrp.%1$I
                FOR EACH ROW WHEN (OLD.code <> NEW.code) EXECUTE FUNCTION tdvrp.keep_sites();
            CREATE TRIGGER remove_sites AFTER DELETE ON tdvrp.%1$I REFERENCING OLD TABLE AS removed
                EXECUTE FUNCTION tdvrp.keep_sites();
            CREATE TRIGGER remove_all_sites BEFORE TRUNCATE ON tdvrp.%1$I
                EXECUTE FUNCTION tdvrp.keep_sites();
        $triggers$, owner);
    END LOOP;
END $$;
