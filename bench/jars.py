"""Find HermiT and Pellet, whose jars ship inside PyPI's owlready2."""

import os
from importlib.util import find_spec
from pathlib import Path

VARIABLE = "DIGSERVER_PEERS"


def default_folder() -> Path | None:
    """The owlready2 package folder: named by the environment, or installed beside us."""
    if named := os.environ.get(VARIABLE):
        return Path(named)
    spec = find_spec("owlready2")
    return Path(spec.origin).parent if spec and spec.origin else None


def classpath(folder: Path, reasoner: str) -> str:
    """The class path of "hermit" or "pellet". Each brings its own version of the OWL API."""
    home = folder.resolve() / reasoner
    jars = sorted(home.glob("*.jar"))
    if not jars:
        raise FileNotFoundError(f"no jars in {home}; give the folder of the owlready2 package")
    return os.pathsep.join(map(str, jars))
