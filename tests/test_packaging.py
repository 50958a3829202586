import os
import subprocess
import sys
import zipfile
from pathlib import Path

from tests.wire import Process, c, e, i

ROOT = Path(__file__).parent.parent


def test_the_wheel_serves_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)

    # A stale SWI_HOME_DIR would abort the process if the bridge trusted it.
    env = os.environ | {"PYTHONPATH": str(site), "SWI_HOME_DIR": str(tmp_path)}
    where = [sys.executable, "-c", "from digserver.service.bridge import SOURCES; print(SOURCES)"]
    sources = subprocess.check_output(where, cwd=tmp_path, env=env, text=True).strip()
    assert Path(sources) == site.resolve() / "digserver" / "prolog"
    with Process("--in-memory", cwd=tmp_path, env=env) as server:
        server.tell(e("impliesc", c("A"), c("B")), e("instanceof", i("x"), c("A")))
        assert server.ask("instances", c("B")) == {"x"}
        assert server.ask("parents", c("A")) == {"B"}
