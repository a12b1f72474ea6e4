#!/usr/bin/env bash
# Sets up Wine with a Windows Python, on Debian 12. It does nothing the second time.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
source "$here/environment.sh"

packages=(binutils fonts-dejavu-core fonts-liberation fonts-wine git nsis poppler-utils unzip
    wine wine64 x11-apps xdotool xvfb)
if [ "$(dpkg-query --show --showformat '${db:Status-Status}\n' "${packages[@]}" 2>&1 | sort -u)" != installed ]; then
    as_root=$([ "$(id -u)" = 0 ] || echo sudo)
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends --no-upgrade "${packages[@]}"
fi

stamp=$(cat "$here"/{prepare.sh,*.def} | sha256sum)
if [ "$(cat "$wine_home/prepared" 2>/dev/null)" = "$stamp" ]; then exit; fi
if ! command -v micromamba >/dev/null; then
    echo "The Windows Python comes from conda-forge: put micromamba on the PATH." >&2
    exit 1
fi
echo "Setting up Wine in $wine_home"
rm -rf "$wine_home/prepared" "$WINEPREFIX"
trap stop_wine EXIT
start_wine
timeout 120 wine winecfg -v win10
windows=$WINEPREFIX/drive_c/windows
cp /usr/share/fonts/truetype/{dejavu,liberation}/*.ttf /usr/share/wine/fonts/tahoma*.ttf "$windows/Fonts"
# Qt finds only the fonts that are in the registry. Without them it draws every letter as a box.
{
    echo REGEDIT4
    echo '[HKEY_LOCAL_MACHINE\Software\Microsoft\Windows NT\CurrentVersion\Fonts]'
    find "$windows/Fonts" -name '*.ttf' -printf '"%f (TrueType)"="%f"\n'
} >"$windows/fonts.reg"
timeout 120 wine reg import 'C:\windows\fonts.reg' >/dev/null

python=$WINEPREFIX/drive_c/python
CONDA_OVERRIDE_WIN=10 CONDA_PKGS_DIRS=$wine_home/packages micromamba create --yes --quiet \
    --prefix "$python" --platform win-64 --override-channels --channel conda-forge python=3.11
# These are in the Linux layout, and Wine would take lib for Lib.
rm -rf "${python:?}"/{lib,bin}

# What Windows 10 has and Wine 8 lacks. In system32, they stay out of the bundle.
cp --remove-destination "$python/ucrtbase.dll" "$windows/system32"
printf '.globl nothing\nnothing: xor %%eax, %%eax\nret\n' | as -o "$wine_home/nothing.o"
objcopy -O pe-x86-64 "$wine_home/nothing.o"
for exports in "$here"/*.def; do
    ld -m i386pep --shared -e 0 "$exports" "$wine_home/nothing.o" \
        -o "$windows/system32/$(basename "$exports" .def).dll"
done
echo "$stamp" >"$wine_home/prepared"
