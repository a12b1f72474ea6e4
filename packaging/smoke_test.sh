#!/usr/bin/env bash
# Installs, tries and removes the installer of this system. Usage: smoke_test.sh DIST
set -euo pipefail
dist=$(cd "${1:?give the folder that holds the installers}" && pwd)
if [ "$(uname)" = Linux ]; then exec bash "$(dirname "$0")/linux/smoke_test.sh" "$dist"; fi

work=$(mktemp -d)
trap 'cd; rm -rf "$work"' EXIT
cd "$work"

# Usage: try FOLDER_OF_PROGRAMS FOLDER_OF_RESOURCES
try() {
    cp "$2/poblrm_resources/examples/underway.json" trial.json
    PATH=/nonexistent "$1/poblrm" self-check --record .
    PATH=/nonexistent "$1/poblrm" recommend trial.json
    PATH=/nonexistent "$1/poblrm" calibrate trial.json --trials 100
    PATH=/nonexistent "$1/poblrm-gui" trial.json 2>errors.txt &
    sleep 30
    kill $! # Fails if the window has already ended.
    wait $! || true
    if grep -A 40 Traceback errors.txt; then exit 1; fi
}

if [ "$(uname)" = Darwin ]; then
    hdiutil attach -nobrowse -readonly -mountpoint image "$dist"/poblrm-*.dmg
    ditto image/POBLRM.app POBLRM.app
    hdiutil detach image
    try "$work/POBLRM.app/Contents/MacOS" "$work/POBLRM.app/Contents/Resources"
else
    folder=$(cygpath "$LOCALAPPDATA")/Programs/POBLRM
    if [ -e "$folder" ]; then echo "POBLRM is already installed." >&2 && exit 1; fi
    setups=("$dist"/poblrm-*-setup.exe)
    # Git Bash would take /S for a path.
    MSYS_NO_PATHCONV=1 "${setups[0]}" /S
    try "$folder" "$folder/_internal"
    MSYS_NO_PATHCONV=1 "$folder/uninstall.exe" /S
    # The uninstaller returns at once, and works on from a copy of itself.
    for _ in $(seq 60); do if [ -e "$folder" ]; then sleep 1; fi; done
    test ! -e "$folder"
fi
echo "The smoke test passed."
