name: Installers

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # A Linux bundle runs on systems as new as the one that built it, or newer.
        os: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - name: Keep line endings
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - name: Install the Linux tools
        if: runner.os == 'Linux'
        run: sudo bash packaging/linux/prepare.sh
      - name: Install NSIS
        if: runner.os == 'Windows'
        run: |
          choco install nsis --yes --no-progress
          echo 'C:\Program Files (x86)\NSIS' >> "$GITHUB_PATH"
      - name: Build
        run: python packaging/build.py
      - name: Smoke test
        run: ${{ runner.os == 'Linux' && 'sudo' || '' }} bash packaging/smoke_test.sh dist
      - uses: actions/upload-artifact@v7
        with:
          name: poblrm-${{ runner.os }}
          path: dist/
          if-no-files-found: error
