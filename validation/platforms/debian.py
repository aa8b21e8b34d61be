"""Debian's Python for another processor or suite, unpacked into a folder and never installed."""

import re
from pathlib import Path

from validation.platforms.interpreter import PlatformError, call, empty_folder, require_tools

_LIBRARIES = ("libstdc++6", "libgomp1", "tzdata")
"""What wheels expect of a system."""


class Archive:
    """One suite of the mirror that this machine's apt uses, with lists and a cache of its own."""

    def __init__(self, folder: Path, suite: str, architecture: str) -> None:
        require_tools(("apt-get", "dpkg"), "apt")
        mirrors = call("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian")
        if not mirrors:
            raise PlatformError("apt knows no mirror of Debian. Run apt-get update.")
        self._folder = empty_folder(folder)
        for name in ("lists/partial", "archives/partial", "none"):
            (folder / name).mkdir(parents=True)
        (folder / "status").touch()
        source = f"deb {mirrors.split()[0]} {suite} main\n"
        (folder / "sources.list").write_text(source, encoding="utf-8")
        settings = {
            "Dir::State": folder,
            "Dir::State::status": folder / "status",
            "Dir::Cache": folder,
            "Dir::Etc::SourceList": folder / "sources.list",
            "Dir::Etc::SourceParts": folder / "none",
            "APT::Architecture": architecture,
            "APT::Architectures": architecture,
        }
        self._options = [f"--option={name}={value}" for name, value in settings.items()]
        call("apt-get", *self._options, "update", "--error-on=any")

    def pythons(self) -> list[str]:
        """The versions that it has, oldest first."""
        names = call("apt-cache", *self._options, "pkgnames", "python3.")
        minors = re.findall(r"^python3\.(\d+)$", names, re.MULTILINE)
        return [f"3.{minor}" for minor in sorted(minors, key=int)]

    def unpack_python(self, version: str, root: Path) -> None:
        """That Python, with every library that it needs."""
        options = ("--yes", "--download-only", "--no-install-recommends")
        call("apt-get", *self._options, "install", *options, f"python{version}", *_LIBRARIES)
        empty_folder(root)
        for package in self._folder.glob("archives/*.deb"):
            call("dpkg", "--extract", package, root)
