"""One class for each kind of database, with all that differs between them."""

from importlib import import_module
from pathlib import Path

from digserver.errors import ConfigError
from digserver.sql.dialects.base import Dialect

__all__ = ["Dialect", "dialect_of"]

_DIALECTS = {
    "sqlite": ("sqlite", "SQLite"),
    "postgresql": ("postgresql", "PostgreSQL"),
    "postgres": ("postgresql", "PostgreSQL"),
    "postgresql+psycopg": ("postgresql", "PostgreSQL"),
    "duckdb": ("duckdb", "DuckDB"),
    "trino": ("trino", "Trino"),
}
_FORMS = (
    "sqlite:///FILE, postgresql://USER@HOST/DATABASE, duckdb:///FILE, duckdb:// or "
    "trino://USER@HOST:PORT/CATALOG/SCHEMA"
)


def dialect_of(label: str, text: str, base: Path) -> Dialect:
    """``label`` says where the URL stands, and ``base`` is where relative paths start."""
    import sqlalchemy  # slow to import, as the drivers are

    try:
        url = sqlalchemy.make_url(text)
        module, name = _DIALECTS[url.drivername]
        found = import_module(f"{__name__}.{module}")
        dialect: Dialect = getattr(found, name)(url.set(drivername=module), base)
    except ModuleNotFoundError as error:
        raise ConfigError(
            f"{label} needs the Python package {error.name}; install digserver with its extra "
            f"'{module}', as in: pip install '.[{module}]'"
        ) from None
    except (sqlalchemy.exc.ArgumentError, KeyError, ValueError):
        raise ConfigError(f"{label} must be {_FORMS}") from None  # theirs may quote the password
    return dialect
