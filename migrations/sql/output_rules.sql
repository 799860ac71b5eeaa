-- The trigger's arguments name the columns that may change.
CREATE FUNCTION tdvrp.refuse_plan_edit() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'UPDATE' AND to_jsonb(OLD) - coalesce(TG_ARGV, '{}') = to_jsonb(NEW) - coalesce(TG_ARGV, '{}') THEN
        RETURN NEW;
    END IF;
    RAISE check_violation USING
        CONSTRAINT = 'plans_must_not_change', SCHEMA = 'tdvrp', TABLE = TG_TABLE_NAME,
        MESSAGE = format('editing %s violates constraint "plans_must_not_change"', TG_TABLE_NAME),
        HINT = 'Edit the inputs and plan again, or store routes of your own with tdvrp evaluate --adopt.';
END $$;

-- The depth tells a person's statement from a cascade: a whole plan may be deleted, and a depot renamed.
CREATE TRIGGER refuse_edits BEFORE UPDATE ON tdvrp.plans
    FOR EACH ROW WHEN (pg_trigger_depth() = 0)
    EXECUTE FUNCTION tdvrp.refuse_plan_edit('is_current', 'created_at');

DO $$
DECLARE
    part text;
BEGIN
    FOREACH part IN ARRAY ARRAY['tours', 'trips', 'stops', 'penalties', 'unserved', 'breaks'] LOOP
        EXECUTE format($trigger$
            CREATE TRIGGER refuse_edits BEFORE UPDATE OR DELETE ON tdvrp.%I
                FOR EACH ROW WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION tdvrp.refuse_plan_edit(%s)
        $trigger$, part, CASE part WHEN 'tours' THEN 'locked' END);
    END LOOP;
END $$;

-- Plans outlive their depot, so they have no foreign key to carry a rename.
CREATE FUNCTION tdvrp.follow_depot_rename() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    -- A deleted depot may have left plans under the new code.
    UPDATE tdvrp.plans SET is_current = false
    WHERE depot = NEW.code AND is_current
        AND delivery_date IN (SELECT delivery_date FROM tdvrp.plans WHERE depot = OLD.code AND is_current);
    UPDATE tdvrp.plans SET depot = NEW.code WHERE depot = OLD.code;
    UPDATE tdvrp.runs SET depot = NEW.code WHERE depot = OLD.code;
    RETURN NULL;
END $$;

CREATE TRIGGER follow_rename AFTER UPDATE OF code ON tdvrp.depots
    FOR EACH ROW WHEN (OLD.code <> NEW.code) EXECUTE FUNCTION tdvrp.follow_depot_rename();
