"""Builds the C library for the wheel, with the project's own Makefile."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

LIBRARY = "libwdro_python.so"


class LibraryHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        make = shutil.which("gmake") or shutil.which("make")
        if make is None:
            raise RuntimeError("building wdro needs GNU make and a C11 compiler")
        build = os.environ.get("WDRO_BUILD", "build/wheel")
        # Flags from the environment, as Conda sets them, come last and so have their way.
        flags = f"CFLAGS=-O3 {os.environ.get('CFLAGS', '')}"
        jobs = f"-j{os.cpu_count() or 1}"
        environment = {k: v for k, v in os.environ.items() if k not in ("MAKEFLAGS", "MFLAGS")}
        command = [make, jobs, f"BUILD={build}", flags, "python-library"]
        subprocess.run(command, cwd=self.root, env=environment, check=True)

        library = Path(self.root, build, "python", LIBRARY)
        if version == "editable":
            target = Path(self.root, "src", "python", "wdro", LIBRARY)
            target.unlink(missing_ok=True)  # a running Python may have it mapped
            shutil.copy(library, target)
        else:
            build_data["force_include"][str(library)] = f"wdro/{LIBRARY}"
        # ctypes loads it, so one wheel serves every Python 3 on this platform.
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["tag"] = f"py3-none-{platform}"
        build_data["pure_python"] = False
