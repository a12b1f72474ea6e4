#!/usr/bin/env bash
# Installs what building and smoke-testing need on Debian or Ubuntu. Run as root.
set -euo pipefail
export DEBIAN_FRONTEND=noninteractive
apt-get update -qq
apt-get install -y -qq --no-install-recommends \
    binutils dpkg-dev git libicu-dev xz-utils \
    libdbus-1-3 libegl1 libfontconfig1 libgl1 libglib2.0-0 libx11-xcb1 libxcb-cursor0 \
    libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0 \
    libxcb-xkb1 libxkbcommon-x11-0 \
    at-spi2-core dbus desktop-file-utils poppler-utils python3-pyatspi xauth xdotool xvfb
