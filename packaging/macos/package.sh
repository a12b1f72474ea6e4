#!/usr/bin/env bash
# Puts the .app into a disk image. Usage: package.sh APP VERSION DIST
set -euo pipefail
app=$1 version=$2 dist=$3
image=$(mktemp -d)
trap 'rm -rf "$image"' EXIT

chmod 755 "$image"
ditto "$app" "$image/POBLRM.app"
ln -s /Applications "$image/Applications"
cp "$(dirname "$0")/../../LICENSE" "$image/LICENSE.txt"
hdiutil create -volname "POBLRM $version" -srcfolder "$image" -fs HFS+ -format ULMO -ov \
    "$dist/poblrm-$version-macos-$(uname -m).dmg"
