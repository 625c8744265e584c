"""Finds the qapbnb program, and runs it."""

import functools
import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

# A program that is told to stop has this long to save its files.
_SECONDS_TO_SAVE = 2.0

_MISSING = (
    "No qapbnb program was found. On Linux on x64 with AVX2, install the wheel that python/build-wheel makes. "
    "Elsewhere install the .NET 10 SDK, and run in a checkout of QapBnB: dotnet pack -c Release -o packages && "
    "dotnet tool install --global QapBnB.Tool --source packages. QAPBNB_TOOL may name the program."
)


@dataclass(frozen=True)
class Outcome:
    code: int
    #: The result's fields, with exact decimals; None if the program printed none.
    fields: dict[str, Any] | None
    errors: str


def find() -> str:
    """The program that QAPBNB_TOOL names, or the wheel's own, or an installed one."""
    found = (
        os.environ.get("QAPBNB_TOOL")
        or _bundled()
        or shutil.which("qapbnb")
        or shutil.which("qapbnb", path=Path.home() / ".dotnet" / "tools")
    )
    if found is None:
        raise FileNotFoundError(_MISSING)
    return found


def run(arguments: list[str], on_progress: Callable[[dict[str, Any]], object], saves_files: bool) -> Outcome:
    """Runs the program to its end. Whatever is raised meanwhile, Ctrl-C included, ends the program first."""
    errors: list[str] = []
    with tempfile.TemporaryFile() as output:
        command = [find(), *arguments]
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE, encoding="utf-8"
        ) as process:
            try:
                _follow(process, on_progress, errors)
                code = process.wait()
            finally:
                _end(process, _SECONDS_TO_SAVE if saves_files else 0)
        output.seek(0)
        text = output.read()
    return Outcome(code, json.loads(text, parse_float=Decimal) if text else None, "".join(errors).strip())


@functools.cache
def _bundled() -> str | None:
    folder = Path(__file__).with_name("programs")
    if not folder.is_dir():
        return None

    with open("/proc/cpuinfo", encoding="utf-8") as processors:
        features = next((line.split() for line in processors if line.startswith("flags")), [])
    for name, needed in [("native-v4", "avx512vl"), ("native-v3", "avx2")]:
        if needed in features and (folder / name).exists():
            return str(folder / name)
    return None


def _follow(process: subprocess.Popen[str], on_progress: Callable[[dict[str, Any]], object], errors: list[str]) -> None:
    """Reads standard error to its end. StopIteration from the callback asks for the result so far."""
    assert process.stderr is not None
    is_stopping = False
    for line in process.stderr:
        if not line.startswith("{"):
            errors.append(line)
        elif not is_stopping:
            try:
                on_progress(json.loads(line, parse_float=Decimal))
            except StopIteration:
                is_stopping = True
                process.terminate()


def _end(process: subprocess.Popen[str], patience: float) -> None:
    try:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(patience)
    finally:
        process.kill()
        process.wait()
