import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_a_wheel_carries_every_file_and_migrates(tmp_path, new_database):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site = tmp_path / "site 100%"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
        sources = (path for path in (ROOT / "tdvrp").rglob("*.*") if "__pycache__" not in path.parts)
        assert {str(path.relative_to(ROOT)) for path in sources} <= set(wheel.namelist())

    script = "import tdvrp.cli.main as cli; print(cli.__file__); cli.main(['db', 'upgrade'])"
    with new_database("template0") as url:
        environment = os.environ | {"TDVRP_DATABASE_URL": url}
        done = subprocess.run(
            [sys.executable, "-c", script], cwd=site, env=environment, capture_output=True, text=True
        )
    assert done.stdout == f"{site}/tdvrp/cli/main.py\nThe database is upgraded.\n", done.stderr
