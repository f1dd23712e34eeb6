"""Find a preset or config file and read it."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from treebank_pcfg.config.checking import SettingError, checked
from treebank_pcfg.config.schema import Config
from treebank_pcfg.errors import InputError, suggest
from treebank_pcfg.files import PathLike, bundled
from treebank_pcfg.reader.text import read_text

DEFAULT_PRESET = "parent"
ConfigSource = PathLike | Mapping[str, Any] | Config


def presets() -> list[str]:
    """Return the names of the presets."""
    return sorted(path.stem for path in bundled("configs").glob("*.toml"))


def load_config(source: ConfigSource) -> Config:
    """Return the config that a preset's name, a TOML file or a dict of the same shape describes."""
    if isinstance(source, Config):
        return source
    if isinstance(source, Mapping):
        config: Config = checked(Config, _extended(source))
        return config
    path = _locate(source)
    text = read_text(path)
    try:
        return load_config(_parse(text, path))
    except SettingError as error:
        raise InputError(error.cause, path, _line_of(error.keys, text)) from None


def _locate(source: PathLike) -> Path:
    name = os.fspath(source)
    if name in presets() and isinstance(source, str):
        return bundled("configs") / f"{name}.toml"
    if not os.path.exists(name) and re.fullmatch(r"[\w-]*", name):
        raise InputError(f"{name!r} is neither a preset nor a file; {suggest(name, presets())}")
    return Path(name)


def _parse(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("is not a config: it is nested too deeply", path) from None
    except ValueError as error:
        cause, line, column = re.findall(r"(?s)(.*?)(?: \(at line (\d+), column (\d+)\))?$", str(error))[0]
        raise InputError(f"is not valid TOML: {cause}", path, int(line or 0), int(column or 0)) from None


def _extended(table: Mapping[str, Any]) -> dict[str, Any]:
    """Lay a table over the preset that its ``extends`` key names."""
    own = dict(table)
    if "extends" not in own:
        return own
    name = own.pop("extends")
    if name not in presets():
        error = SettingError(f"extends should name a preset; {suggest(str(name), presets())}")
        error.keys = ("extends",)
        raise error
    path = _locate(name)
    merged = _extended(_parse(read_text(path), path))
    for key, value in own.items():
        both_tables = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = {**merged[key], **value} if both_tables else value
    return merged


def _line_of(keys: tuple[str, ...], text: str) -> int | None:
    """Return the line that sets a key: where each part of its name first appears after the one before."""
    position = 0
    for key in keys:
        found = re.compile(rf"^[^#\n]*?(?<![\w-]){re.escape(key)}[\"']?\s*[=.\]]", re.MULTILINE).search(
            text, position
        )
        if not found:
            return None
        position = found.start()
    return text.count("\n", 0, position) + 1
