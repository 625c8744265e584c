"""Puts the native programs into the wheel, if QAPBNB_PROGRAMS names their folder."""

import os
import platform
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ProgramsHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        folder = os.environ.get("QAPBNB_PROGRAMS")
        if folder is None:
            return

        root = Path(self.root).parent
        programs = list(Path(folder).glob("native-v*"))
        if not programs:
            raise FileNotFoundError(f"{folder} holds no native program.")

        notices = [Path(folder, "DOTNET-THIRD-PARTY-NOTICES.TXT"), root / "THIRD-PARTY-NOTICES.md", root / "licenses"]
        for path in programs + notices:
            build_data["force_include"][str(path)] = f"qapbnb/programs/{path.name}"

        # The programs need no newer C library than that of the machine that linked them.
        glibc = platform.libc_ver()[1].replace(".", "_")
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-manylinux_{glibc}_x86_64"
