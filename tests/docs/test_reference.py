from docs import renew

RENEW = "The page has drifted from the code. Run: make docs"


def test_the_tables_page_is_the_databases_comments(engine):
    with engine.connect() as connection:
        assert (renew.DOCS / "tables.md").read_text(encoding="utf-8") == renew.tables_page(connection), RENEW


def test_the_commands_page_is_the_commands_help():
    assert (renew.DOCS / "commands.md").read_text(encoding="utf-8") == renew.commands_page(), RENEW
