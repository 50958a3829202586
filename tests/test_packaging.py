import os
import shutil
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


def test_precompiled_prolog_is_never_stale_and_never_needed(tmp_path):
    site, cache = tmp_path / "site", tmp_path / "cache" / "digserver"
    shutil.copytree(ROOT / "digserver", site / "digserver")
    shutil.copytree(ROOT / "prolog", site / "digserver" / "prolog")
    program = "from digserver.service import bridge; print(bridge.predicates_compiled())"

    def answer(home=cache.parent):
        env = os.environ | {"PYTHONPATH": str(site), "XDG_CACHE_HOME": str(home)}
        run = [sys.executable, "-c", program]
        return int(subprocess.check_output(run, cwd=tmp_path, env=env, stderr=subprocess.STDOUT))

    assert answer() == 0
    (made,) = cache.iterdir()
    stamp = made.stat().st_mtime_ns
    assert (answer(), made.stat().st_mtime_ns) == (0, stamp)

    entry = site / "digserver" / "prolog" / "api.pl"
    before = entry.stat()
    entry.write_text(
        entry.read_text().replace("flag(predicates_compiled, Count, Count)", "Count=7")
    )
    os.utime(entry, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert answer() == 7

    for path in cache.iterdir():
        path.write_bytes(path.read_bytes()[:1000])
    assert answer() == 7
    assert answer(home=entry) == 7  # no folder can be made there
    assert not list(site.rglob("*.qlf"))
