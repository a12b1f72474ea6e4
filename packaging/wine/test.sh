#!/usr/bin/env bash
# Runs the checkout's tests in the Windows Python, under Wine. Arguments go to pytest.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
bash "$here/prepare.sh"
source "$here/environment.sh"
trap stop_wine EXIT
start_wine
cd "$here/../.."
export WINEPATH=$python_folders

venv=$WINEPREFIX/drive_c/tests
libraries=$venv/Lib/site-packages
stamp=$(cat pyproject.toml packaging/constraints.txt | sha256sum)
if [ "$(cat "$venv/installed" 2>/dev/null)" != "$stamp" ]; then
    rm -rf "$venv" "$wine_home/pip"
    piped timeout 300 wine 'C:\python\python.exe' -m venv --without-pip 'C:\tests'
    python3 -m venv "$wine_home/pip"
    # Linux's pip reads a library's needs as if for Linux, and would miss the two that are named.
    "$wine_home/pip/bin/pip" --disable-pip-version-check --quiet install --target "$libraries" \
        --platform win_amd64 --python-version 3.11 --only-binary :all: --no-compile \
        -c packaging/constraints.txt ".[test]" colorama tzdata
    rm -r "$libraries"/poblrm{,_gui,_resources}
    echo "$stamp" >"$venv/installed"
fi
printf 'Z:%s\n' "$PWD"{,/engine,/resources} >"$libraries/checkout.pth"
# Windows' clock ticks 64 times a second. Dask waits for two equal readings, which Wine never gives.
echo 'import functools, time; time.time = functools.partial(lambda now: now() * 64 // 1 / 64, time.time)' \
    >"$libraries/clock.pth"
# Offscreen Qt takes the first font that it is given, and draws bold twice if that has no bold face.
mkdir -p "$venv/fonts"
cp "$WINEPREFIX"/drive_c/windows/Fonts/DejaVuSans{,-Bold,Mono}.ttf "$venv/fonts"
export WINEQT_QPA_FONTDIR='C:\tests\fonts'

# A test that hangs for ten minutes ends the run, and shows where it stood.
piped timeout --foreground 3h wine 'C:\tests\Scripts\python.exe' -u -m pytest \
    -o faulthandler_timeout=600 -o faulthandler_exit_on_timeout=true "$@"
