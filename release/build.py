#!/usr/bin/env python3
"""Builds the release for one platform: an archive, a wheel, and a VS Code extension. It publishes nothing."""

from __future__ import annotations

import argparse
import base64
import hashlib
import io
import os
import shlex
import subprocess
import sys
import tarfile
import tomllib
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from binary import PLATFORMS, ReleaseError, build, variable, wheel_platform
from notices import ROOT, host, notices, output

CRATE = tomllib.loads((ROOT / "Cargo.toml").read_text(encoding="utf-8"))["package"]
NAME = f"pstable-{CRATE['version']}"
COMPLETIONS = {"bash": "pstable.bash", "zsh": "_pstable", "fish": "pstable.fish", "powershell": "_pstable.ps1"}

Files = dict[str, bytes]


@dataclass(frozen=True)
class Release:
    target: str
    binary: Path
    out: Path

    def printed(self, *arguments: str) -> bytes:
        """What the program prints. One for another system runs as cargo would run it, such as under Wine."""
        runner = shlex.split(os.environ.get(variable(self.target, "RUNNER"), ""))
        return subprocess.run([*runner, self.binary, *arguments], check=True, stdout=subprocess.PIPE).stdout

    def licences(self) -> Files:
        return {"LICENSE": (ROOT / "LICENSE").read_bytes(), "THIRD-PARTY-LICENSES.txt": notices(self.target).encode()}

    def mode(self, name: str) -> int:
        return 0o755 if name.endswith((f"/{self.binary.name}", ".sh")) else 0o644

    def write_zip(self, path: Path, files: Files) -> Path:
        with zipfile.ZipFile(path, "w") as packed:
            for name, content in files.items():
                entry = zipfile.ZipInfo(name)
                entry.create_system, entry.external_attr = 3, (0o100000 | self.mode(name)) << 16
                packed.writestr(entry, content, zipfile.ZIP_DEFLATED)
        return path


def archive(release: Release) -> Path:
    """The program, with its manual, the examples, and the set-ups for Neovim and Helix."""
    tracked = output(
        "git", "ls-files", "README.md", "CONTRIBUTING.md", "docs", "examples", "editors/neovim", "editors/helix"
    )
    files = {release.binary.name: release.binary.read_bytes(), "pstable.1": release.printed("manual")}
    files |= {f"completions/{name}": release.printed("completions", shell) for shell, name in COMPLETIONS.items()}
    files |= release.licences() | {name: (ROOT / name).read_bytes() for name in tracked.splitlines()}
    folder = f"{NAME}-{release.target}"
    files = {f"{folder}/{name}": content for name, content in files.items()}
    if "windows" in release.target:
        return release.write_zip(release.out / f"{folder}.zip", files)
    path = release.out / f"{folder}.tar.gz"
    with tarfile.open(path, "w:gz") as packed:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size, entry.mode, entry.mtime = len(content), release.mode(name), int(release.binary.stat().st_mtime)
            packed.addfile(entry, io.BytesIO(content))
    return path


def wheel(release: Release) -> Path:
    """It holds no Python: an installer puts the program beside its scripts."""
    tag, info, licences = (
        f"py3-none-{wheel_platform(release.target, release.binary)}",
        f"{NAME}.dist-info",
        release.licences(),
    )
    metadata = [
        "Metadata-Version: 2.4",
        "Name: pstable",
        f"Version: {CRATE['version']}",
        f"Summary: {CRATE['description']}",
        *(f"License-File: {name}" for name in licences),
        "Description-Content-Type: text/markdown",
        "",
        (ROOT / "README.md").read_text(encoding="utf-8"),
    ]
    files = {
        f"{NAME}.data/scripts/{release.binary.name}": release.binary.read_bytes(),
        f"{info}/METADATA": "\n".join(metadata).encode(),
        f"{info}/WHEEL": f"Wheel-Version: 1.0\nGenerator: pstable\nRoot-Is-Purelib: false\nTag: {tag}\n".encode(),
        **{f"{info}/licenses/{name}": content for name, content in licences.items()},
    }
    digests = {
        name: base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=") for name, content in files.items()
    }
    record = "".join(f"{name},sha256={digests[name].decode()},{len(content)}\n" for name, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    return release.write_zip(release.out / f"{NAME}-{tag}.whl", files)


def vsix(release: Release) -> Path:
    platform = PLATFORMS[release.target].vscode
    path, script = release.out / f"{NAME}-{platform}.vsix", ROOT / "editors" / "vscode" / "scripts" / "package.mjs"
    options = ["--platform", platform, "--target", release.target, "--python", sys.executable, "--out", str(path)]
    subprocess.run(["node", script, release.binary, *options], check=True)
    return path


PACKAGES: dict[str, Callable[[Release], Path]] = {"archive": archive, "wheel": wheel, "vsix": vsix}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--target", choices=PLATFORMS, help="default: this machine's, which on Windows is the GNU one")
    parser.add_argument("--binary", type=Path, help="pack this program instead of building one")
    parser.add_argument("--only", choices=PACKAGES, action="append", help="make only this package")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", metavar="DIR", help="default: dist")
    args = parser.parse_args()
    if args.binary and not args.binary.is_file():
        parser.error(f"there is no program at {args.binary}")
    try:
        target = args.target or host().replace("windows-msvc", "windows-gnu")
        if target not in PLATFORMS:
            raise ReleaseError(f"there is no release for {target}; `cargo install --locked --path .` builds pstable")
        release = Release(target, (args.binary or build(target)).resolve(), args.out.resolve())
        release.out.mkdir(parents=True, exist_ok=True)
        for name in args.only or PACKAGES:
            print(PACKAGES[name](release), flush=True)
    except (ReleaseError, OSError, subprocess.CalledProcessError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
