"""Settings, and reading them from TOML. ``conf/digserver.toml`` explains each one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, TypeVar

from digserver.errors import ConfigError

ENGINES = ("auto", "compiled", "tableau")


def _one_of(*choices: str) -> Any:
    return field(default=choices[0], metadata={"choices": choices})


def _number(default: float, least: float, most: float = math.inf) -> Any:
    return field(default=default, metadata={"bounds": (least, most)})


@dataclass(frozen=True)
class Server:
    host: str = "127.0.0.1"
    port: int = _number(8080, 0, 65535)
    token: str = field(default="", repr=False)
    allowed_origins: tuple[str, ...] = ()
    allowed_hosts: tuple[str, ...] = ()
    log_level: str = _one_of("info", "debug", "warning", "error")


@dataclass(frozen=True)
class Reasoner:
    engine: str = _one_of(*ENGINES)
    unique_names: bool = True
    saturation_budget: int = _number(0, 0)
    proof_budget: int = _number(0, 0)


@dataclass(frozen=True)
class Compiler:
    decompose: bool = True
    indexing: bool = True
    projection: bool = True
    filtering: bool = True
    ground_optim: bool = True
    hashing: bool = True
    orphan: str = _one_of("first", "general")


@dataclass(frozen=True)
class Limits:
    ask_seconds: float = _number(300.0, 0.001)
    tell_seconds: float = _number(900.0, 0.001)
    stall_seconds: float = _number(15.0, 0.001)
    memory_mb: int = _number(2048, 8, 1 << 30)
    process_mb: int = _number(0, 0)
    body_mb: float = _number(2048.0, 0.001)
    statement_mb: float = _number(32.0, 1)
    query_mb: float = _number(1.0, 0.001)
    asks: int = _number(1_000_000, 1)
    depth: int = _number(1000, 8, 5000)
    cardinality: int = _number(2**31 - 1, 1)
    digits: int = _number(1000, 1, 4000)
    kbs: int = _number(10_000, 1)
    workers: int = _number(16, 1, 256)
    queue: int = _number(64, 0, 4096)


@dataclass(frozen=True)
class Storage:
    in_memory: bool = False
    data_dir: str = ""
    idle_seconds: float = _number(1800.0, 0)
    expire_days: float = _number(0.0, 0)

    @property
    def folder(self) -> Path:
        import platformdirs

        if self.data_dir:
            return Path(self.data_dir).expanduser()
        return platformdirs.user_data_path("digserver", appauthor=False)


@dataclass(frozen=True)
class Display:
    language: str = "en"


@dataclass(frozen=True)
class Settings:
    server: Server = Server()
    reasoner: Reasoner = Reasoner()
    compiler: Compiler = Compiler()
    limits: Limits = Limits()
    storage: Storage = Storage()
    display: Display = Display()
    sources: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, repr=False)
    """The ``[sources.NAME]`` tables, as written."""
    base: Path = Path()
    """The folder that relative paths in ``sources`` start from."""

    def updated(self, /, **tables: Mapping[str, Any]) -> "Settings":
        """A copy with some settings changed: ``updated(limits={"ask_seconds": 5})``.

        A value of None leaves its setting as it is.
        """
        known = [f.name for f in fields(self) if f.name != "base"]
        changes: dict[str, Any] = {}
        for name, table in tables.items():
            if name not in known:
                raise ConfigError(f"unknown table [{name}]{_hint(name, known)}")
            if not isinstance(table, Mapping):
                raise ConfigError(f"{name} must be a table, written [{name}]")
            if name == "sources":
                changes[name] = {**self.sources, **_sources(table)}
            else:
                changes[name] = _updated(getattr(self, name), name, table)
        return replace(self, **changes)

    def kb_options(self, overrides: Mapping[str, Any]) -> dict[str, Any]:
        """The options of a KB: the reasoner's and compiler's settings, then its own."""
        own = dict(overrides)
        source = own.pop("source", None)
        switches = {name: own.pop(name) for name in vars(self.compiler) if name in own}
        # Only tests set these, to reach one part of the compiled engine with a small KB.
        probes = {"small_abox": own.pop("small_abox")} if "small_abox" in own else {}
        if own.get("engine") in ("interpreter", "search"):
            probes["engine"] = own.pop("engine")
        merged = self.updated(reasoner=own, compiler=switches)
        options = vars(merged.reasoner) | vars(merged.compiler) | probes
        for budget in ("saturation_budget", "proof_budget"):
            if not options[budget]:
                del options[budget]
        return options if source is None else options | {"source": source}


def load_settings(path: str | Path | None = None) -> Settings:
    """The settings in a TOML file, or the defaults if there is none."""
    if path is None:
        return Settings()
    import tomllib

    try:
        raw = Path(path).read_bytes()
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        tables = tomllib.loads(text)
        settings = Settings(base=Path(path).resolve().parent).updated(**tables)
    except OSError as error:
        raise ConfigError(f"cannot read {path}: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise ConfigError(f"{path}: the file is not UTF-8; save it as UTF-8") from error
    except RecursionError:
        raise ConfigError(f"{path}: the file is nested too deeply") from None
    except (ValueError, ConfigError) as error:
        raise ConfigError(f"{path}: {error}") from error
    if settings.storage.data_dir:
        return settings.updated(storage={"data_dir": str(settings.base / settings.storage.folder)})
    return settings


_Table = TypeVar("_Table", Server, Reasoner, Compiler, Limits, Storage, Display)


def _updated(table: _Table, name: str, values: Mapping[str, Any]) -> _Table:
    known = {f.name: f for f in fields(table)}
    changes = {}
    for key, value in values.items():
        if key not in known:
            raise ConfigError(f"unknown setting {name}.{key}{_hint(key, list(known))}")
        if value is not None:
            changes[key] = _checked(f"{name}.{key}", value, known[key].type, known[key].metadata)
    return replace(table, **changes)


def _checked(name: str, value: Any, kind: Any, rules: Mapping[str, Any]) -> Any:
    if kind == tuple[str, ...]:
        if isinstance(value, list | tuple) and all(isinstance(item, str) for item in value):
            return tuple(value)
        raise ConfigError(f"{name} must be a list of strings")
    if type(value) is not kind and (kind, type(value)) != (float, int):
        wanted = {bool: "true or false", int: "a whole number", float: "a number", str: "a string"}
        raise ConfigError(f"{name} must be {wanted[kind]}, not {value!r}")
    if "choices" in rules and (value := value.lower()) not in rules["choices"]:
        raise ConfigError(f"{name} must be one of {', '.join(rules['choices'])}, not {value!r}")
    if "bounds" in rules:
        least, most = rules["bounds"]
        if not least <= value <= most or value == math.inf:
            span = f"at least {least}" if most == math.inf else f"from {least} to {most}"
            raise ConfigError(f"{name} must be finite and {span}, not {value}")
    return value


def _sources(table: Mapping[str, Any]) -> Mapping[str, Any]:
    for name, source in table.items():
        if not isinstance(source, Mapping):
            raise ConfigError(f"sources.{name} must be a table, written [sources.{name}]")
    return table


def _hint(name: str, known: list[str]) -> str:
    import difflib

    close = difflib.get_close_matches(name, known, n=1)
    return f"; did you mean {close[0]}?" if close else f"; the known ones are {', '.join(known)}"
