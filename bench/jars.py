"""The Java reasoners: fetch each with Maven, by its profile in pom.xml, and compile our drivers.

The jars stay in Maven's own repository, and the drivers in the user's cache folder.
"""

import hashlib
import os
import shutil
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

POM = Path(__file__).with_name("pom.xml")
FACTORIES = {
    "hermit": "org.semanticweb.HermiT.ReasonerFactory",
    "openllet": "openllet.owlapi.OpenlletReasonerFactory",
    "jfact": "uk.ac.manchester.cs.jfact.JFactFactory",
    "elk": "org.semanticweb.elk.owlapi.ElkReasonerFactory",
}
"""The OWL API's way in to each peer."""


class NoJavaError(Exception):
    """A peer cannot be had on this machine."""


def classpath(peer: str, *sources: Path) -> str:
    """A class path that holds the peer and the compiled sources. Its first use takes a while."""
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in (POM, *sources))).hexdigest()
    folder = user_cache_path("digserver-peers", ensure_exists=True) / f"{peer}-{digest[:16]}"
    if not _is_whole(folder):
        shutil.rmtree(folder, ignore_errors=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            _build(peer, sources, Path(scratch, "built"))
            with suppress(OSError):  # another process was quicker
                Path(scratch, "built").rename(folder)
    return f"{folder}{os.pathsep}{(folder / 'jars').read_text()}"


def _is_whole(folder: Path) -> bool:
    listing = folder / "jars"
    return listing.exists() and all(map(os.path.exists, listing.read_text().split(os.pathsep)))


def _build(peer: str, sources: tuple[Path, ...], folder: Path) -> None:
    if not all(map(shutil.which, ("mvn", "javac", "java"))):
        raise NoJavaError("a JDK and Maven are needed")
    listing = folder / "jars"
    goal = ["dependency:build-classpath", f"-Dmdep.outputFile={listing}"]
    maven = subprocess.run(["mvn", "-B", "-q", "-f", POM, "-P", peer, *goal], capture_output=True)
    if maven.returncode:
        raise NoJavaError(f"Maven could not fetch {peer}: {maven.stdout.decode()[:500]}")
    subprocess.run(["javac", "-cp", listing.read_text(), "-d", folder, *sources], check=True)
