name: Tests and packages

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # A Linux package needs the glibc that it was built with, or a later one.
        system: [windows-2025, macos-15, macos-15-intel, ubuntu-24.04]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install uv==0.13.15
      - if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress
      - if: runner.os == 'Linux'
        run: sudo apt-get update && scripts/set-up --tests && scripts/check-wheels
      - run: python scripts/package
      - uses: actions/upload-artifact@v6
        with:
          name: realtime-masp-${{ matrix.system }}
          path: dist/realtime-masp-*
          compression-level: 0
          if-no-files-found: error
      - if: runner.os == 'Linux'
        run: scripts/test
      - if: runner.os != 'Linux'
        run: uv run --frozen pytest
