import tomllib
from dataclasses import fields, replace
from pathlib import Path

import pytest

from digserver.config import Settings, load_settings
from digserver.errors import ConfigError

ROOT = Path(__file__).parent.parent
SAMPLE = ROOT / "conf" / "digserver.toml"


def test_the_sample_and_the_manual_have_every_setting():
    assert replace(load_settings(SAMPLE), base=Path()) == Settings()
    sample = tomllib.loads(SAMPLE.read_text())
    manual = (ROOT / "docs" / "configuration.md").read_text()
    for table in ("server", "reasoner", "compiler", "limits", "storage"):
        settings = {field.name for field in fields(getattr(Settings(), table))}
        assert set(sample[table]) == settings
        assert [name for name in settings if f"`{name}`" not in manual] == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[limits]\nask_second = 1", "did you mean ask_seconds"),
        ("[limit]", "did you mean limits"),
        ("port = 1", "unknown table"),
        ("server = 1", "must be a table"),
        ('[server]\nport = "80"', "whole number"),
        ("[server]\nport = true", "whole number"),
        ("[server]\nport = 70000", "from 0 to 65535"),
        ('[server]\nallowed_hosts = "a"', "list of strings"),
        ("[limits]\nask_seconds = nan", "finite"),
        ('[reasoner]\nengine = "fast"', "auto, compiled, tableau"),
        ("[server\n", "line 1"),
        pytest.param("a = " + "[" * 100_000, "nested too deeply", id="deep"),
        pytest.param("a = " + "1" * 100_000, "digits", id="long"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, text, words):
    (tmp_path / "c.toml").write_text(text)
    with pytest.raises(ConfigError, match=words):
        load_settings(tmp_path / "c.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_paths_start_at_the_file(tmp_path, encoding):
    text = '[storage]\r\ndata_dir = "données"\r\n'
    (tmp_path / "c.toml").write_bytes(text.encode(encoding))
    assert load_settings(tmp_path / "c.toml").storage.folder == tmp_path / "données"


def test_a_kb_may_override_the_reasoner_and_the_compiler(service):
    options = service.create(engine="tableau", hashing=False).options
    assert (options["engine"], options["hashing"], options["indexing"]) == ("tableau", False, True)
    with pytest.raises(ConfigError):
        service.create(hashnig=False)
