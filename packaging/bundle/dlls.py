"""Checks that the Windows bundle needs nothing but itself and Windows 10.

The bundle is the folder that PyInstaller makes, and the check reads which DLLs each of its binaries
imports. Running it would not show this: Wine has DLLs that Windows lacks, and so has a developer's
computer.
"""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

_WINDOWS_10 = re.compile(
    r"(api-ms-win-(core|crt|shcore)-[\w-]+|advapi32|authz|bcrypt|bcryptprimitives|comctl32|comdlg32"
    r"|crypt32|d2d1|d3d9|d3d11|d3d12|dbghelp|dwmapi|dwrite|dxgi|gdi32|icuuc|imagehlp|imm32|iphlpapi"
    r"|kernel32|mpr|mscms|msvcrt|netapi32|ntdll|ole32|oleaut32|opengl32|psapi|rpcrt4|setupapi"
    r"|shell32|shlwapi|ucrtbase|uiautomationcore|user32|userenv|uxtheme|version|winmm|ws2_32"
    r"|wtsapi32)\.dll",
    re.IGNORECASE,
)
_WINE_MARK = re.compile(rb"Wine (builtin|placeholder) DLL")
_HEADER_BYTES = 128
"""Wine's own DLLs have that mark within so many bytes of their start."""


def is_part_of_windows(name: str) -> bool:
    """Return whether a DLL comes with Windows 10, version 1809, which is the oldest Qt runs on."""
    return bool(_WINDOWS_10.fullmatch(name))


def check(folder: Path) -> None:
    """Stop the build, with the faults, unless the bundle in this folder passes."""
    paths = [path for path in folder.rglob("*") if path.suffix.lower() in (".dll", ".exe", ".pyd")]
    problems = list(faults({path: _imports(path) for path in paths}))
    if problems:
        raise SystemExit("\n".join(["The bundle would not work on Windows 10:", *problems]))
    print(f"The {len(paths)} programs and libraries need only each other and Windows 10.")


def faults(imports: Mapping[Path, list[str]]) -> Iterator[str]:
    """Yield each fault in words, given the DLLs that each of the bundle's binaries imports."""
    shipped = {path.name.lower() for path in imports}
    for path, names in imports.items():
        with path.open("rb") as file:
            if _WINE_MARK.search(file.read(_HEADER_BYTES)):
                yield f"{path.name} is Wine's"
        if is_part_of_windows(path.name):
            yield f"{path.name} would hide Windows' own"
        for name in names:
            if name.lower() not in shipped and not is_part_of_windows(name):
                yield f"{path.name} needs {name}"


def _imports(path: Path) -> list[str]:
    """Return the names of the DLLs that a binary loads, at its start or on first use."""
    import pefile

    tables = ("DIRECTORY_ENTRY_IMPORT", "DIRECTORY_ENTRY_DELAY_IMPORT")
    with pefile.PE(path, fast_load=True) as binary:
        wanted = [pefile.DIRECTORY_ENTRY[f"IMAGE_{table}"] for table in tables]
        binary.parse_data_directories(wanted, import_dllnames_only=True)
        return [entry.dll.decode() for table in tables for entry in getattr(binary, table, ())]
