"""Builds the program for a target, so that it runs on old systems too, and says which those are."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

from notices import ROOT, output

OLDEST_GLIBC = (2, 17)
OLDEST_MACOS = "11.0"


class Platform(NamedTuple):
    wheel: str
    """On Linux, only the end of the wheel's tag."""
    vscode: str
    conda: str = ""
    """conda-forge's name for it, where the compiler comes from there."""


PLATFORMS = {
    "x86_64-unknown-linux-gnu": Platform("x86_64", "linux-x64", "linux-64"),
    "aarch64-unknown-linux-gnu": Platform("aarch64", "linux-arm64", "linux-aarch64"),
    "x86_64-pc-windows-gnu": Platform("win_amd64", "win32-x64"),
    "aarch64-apple-darwin": Platform("macosx_11_0_arm64", "darwin-arm64"),
    "x86_64-apple-darwin": Platform("macosx_11_0_x86_64", "darwin-x64"),
}


class ReleaseError(Exception):
    pass


def variable(target: str, name: str) -> str:
    """The name of one of cargo's settings for a target."""
    return f"CARGO_TARGET_{target.upper().replace('-', '_')}_{name}"


def old_linux(target: str, work: Path) -> dict[str, str]:
    """The environment in which conda-forge's compiler links against an old glibc, with libstdc++ inside."""
    prefix, platform = work / "compiler", PLATFORMS[target]
    if not prefix.is_dir():
        if not shutil.which("micromamba"):
            raise ReleaseError("micromamba is not on PATH. The compiler for old Linux systems comes from conda-forge")
        sysroot = f"sysroot_{platform.conda}={OLDEST_GLIBC[0]}.{OLDEST_GLIBC[1]}"
        channel = ["--override-channels", "--channel", "conda-forge"]
        packages = [f"gxx_impl_{platform.conda}=13", sysroot]
        subprocess.run(["micromamba", "create", "-qy", "--prefix", prefix, *channel, *packages], check=True)
    tool, name = f"{prefix}/bin/{platform.wheel}-conda-linux-gnu-", target.replace("-", "_")
    return {
        variable(target, "LINKER"): f"{tool}gcc",
        f"CC_{name}": f"{tool}gcc",
        f"CXX_{name}": f"{tool}g++",
        f"CXXSTDLIB_{name}": "static:-bundle=stdc++",
    }


def build(target: str) -> Path:
    folder = Path(json.loads(output("cargo", "metadata", "--no-deps", "--format-version=1"))["target_directory"])
    environment = {**os.environ, "MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS}
    if PLATFORMS[target].conda:
        environment |= old_linux(target, folder)
    command = ["cargo", "build", "--locked", "--profile=dist", f"--target={target}"]
    subprocess.run(command, cwd=ROOT, env=environment, check=True)
    binary = folder / target / "dist" / ("pstable.exe" if "windows" in target else "pstable")
    if PLATFORMS[target].conda and not wheel_platform(target, binary).startswith("manylinux"):
        raise ReleaseError(f"{binary} needs libstdc++, or a glibc after {OLDEST_GLIBC[0]}.{OLDEST_GLIBC[1]}")
    if "windows" in target and re.search(rb"lib(stdc\+\+|gcc_s|winpthread)[\w-]*\.dll", binary.read_bytes()):
        raise ReleaseError(f"{binary} needs a DLL of MinGW-w64, which Windows lacks")
    return binary


def wheel_platform(target: str, binary: Path) -> str:
    """A Linux program that needs more than an old glibc gets the tag of a wheel that is only for this machine."""
    platform = PLATFORMS[target]
    if not platform.conda:
        return platform.wheel
    needs = output("readelf", "--dynamic", "--version-info", str(binary))
    glibc = max((int(major), int(minor)) for major, minor in re.findall(r"GLIBC_(\d+)\.(\d+)", needs))
    is_portable = glibc <= OLDEST_GLIBC and "libstdc++" not in needs
    return (
        f"manylinux_{OLDEST_GLIBC[0]}_{OLDEST_GLIBC[1]}_{platform.wheel}" if is_portable else f"linux_{platform.wheel}"
    )
