#!/usr/bin/env bash
# Makes the .deb and the portable archive. Usage: package.sh BUNDLE VERSION DIST
set -euo pipefail
umask 022
bundle=$1 version=$2 dist=$3
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/poblrm
app=$root/opt/poblrm

mkdir -p "$root"/{DEBIAN,opt,usr/bin}
cp -a "$bundle" "$app"
# Only Python's own files: stripping breaks the libraries that wheels have patched.
find "$app" -type f \( -name 'libpython3*' -o -path '*/lib-dynload/*' \) -exec strip --strip-unneeded {} +
install -m 644 "$here/../../LICENSE" "$app/LICENSE"
ln -s _internal/poblrm_resources/licences/bundled "$app/licences"
chmod -R u=rwX,go=rX "$app"

ln -s /opt/poblrm/poblrm /opt/poblrm/poblrm-gui "$root/usr/bin/"
install -Dm 644 "$here/poblrm.desktop" "$root/usr/share/applications/poblrm.desktop"
install -Dm 644 "$app/_internal/poblrm_resources/icon.svg" \
    "$root/usr/share/icons/hicolor/scalable/apps/poblrm.svg"
mkdir -p "$root/usr/share/doc/poblrm"
printf '%s\n\nThe licences of the bundled libraries are in /opt/poblrm/licences.\n' \
    "$(cat "$app/LICENSE")" >"$root/usr/share/doc/poblrm/copyright"

# This also stops the build if a library needs one that was trimmed away.
echo "Source: poblrm" >"$work/debian/control"
mapfile -t binaries < <(find "$app" -type f \( -name '*.so' -o -name '*.so.*' \))
# A bundled library must not be asked for too, since the user may be offline. Its licence file is
# named after its Debian package.
mapfile -t bundled < <(find "$app/licences/" -name '*.txt' ! -name '* *' -printf '-x%f\n')
depends=$(cd "$work" && dpkg-shlibdeps -O --warnings=0 --ignore-missing-info \
    -l"$app/_internal" "${bundled[@]%.txt}" "$app/poblrm" "${binaries[@]}" 2>shlibdeps.log)
if grep "cannot find library" "$work/shlibdeps.log"; then exit 1; fi

architecture=$(dpkg --print-architecture)
cat >"$root/DEBIAN/control" <<END
Package: poblrm
Version: $version
Architecture: $architecture
Maintainer: The POBLRM project
Section: science
Priority: optional
Installed-Size: $(du -sk "$root" | cut -f1)
Depends: ${depends#shlibs:Depends=}, xkb-data
Description: design and run Phase I trials of drug combinations
 Simulates, calibrates and conducts dose-finding trials with the partial
 ordering Bayesian logistic regression model. Works offline.
END

dpkg-deb --root-owner-group -Zxz --build "$root" "$dist/poblrm_${version}_$architecture.deb"
tar --create --owner=0 --group=0 --directory "$root/opt" poblrm |
    xz --threads=0 >"$dist/poblrm-$version-linux-$(uname -m).tar.xz"
