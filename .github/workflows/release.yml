# Tests, builds every target, runs each on its own system, and publishes a release for a tag.

name: Release

on:
  push:
    branches:
      - main
      - master
    tags:
      - v*
  pull_request: {}

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: lts/*
          package-manager-cache: false
      - run: npm ci
      - run: npm run check && CI=false npm test

  build:
    needs: test
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: lts/*
          package-manager-cache: false
      - run: npm ci
      - run: |
          case "${GITHUB_REF:-}" in refs/tags/*) set -- --archives ;; esac
          node bin/baked-pack.js build demo-app --target all --out-dir release "$@"
      - uses: actions/upload-artifact@v6
        with:
          name: linux-x64
          path: |-
            release/*-linux-x64
            release/*-linux-x64.*
          retention-days: 1
          if-no-files-found: error
      - uses: actions/upload-artifact@v6
        with:
          name: linux-arm64
          path: |-
            release/*-linux-arm64
            release/*-linux-arm64.*
          retention-days: 1
          if-no-files-found: error
      - uses: actions/upload-artifact@v6
        with:
          name: macos-x64
          path: |-
            release/*-macos-x64
            release/*-macos-x64.*
          retention-days: 1
          if-no-files-found: error
      - uses: actions/upload-artifact@v6
        with:
          name: macos-arm64
          path: |-
            release/*-macos-arm64
            release/*-macos-arm64.*
          retention-days: 1
          if-no-files-found: error
      - uses: actions/upload-artifact@v6
        with:
          name: windows-x64
          path: |-
            release/*-windows-x64
            release/*-windows-x64.*
          retention-days: 1
          if-no-files-found: error
      - uses: actions/upload-artifact@v6
        with:
          name: windows-arm64
          path: |-
            release/*-windows-arm64
            release/*-windows-arm64.*
          retention-days: 1
          if-no-files-found: error
      - uses: actions/upload-artifact@v6
        with:
          name: checksums
          path: |-
            release/SHA256SUMS
            release/THIRD-PARTY-NOTICES.txt
          retention-days: 1
          if-no-files-found: error

  smoke-test:
    needs: build
    strategy:
      fail-fast: false
      matrix:
        include:
          - target: linux-x64
            runner: ubuntu-latest
          - target: linux-arm64
            runner: ubuntu-24.04-arm
          - target: macos-x64
            runner: macos-15-intel
          - target: macos-arm64
            runner: macos-latest
          - target: windows-x64
            runner: windows-latest
          - target: windows-arm64
            runner: windows-11-arm
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/download-artifact@v7
        with:
          name: ${{ matrix.target }}
          path: release
      - name: Run the executable
        shell: bash
        env:
          TARGET: ${{ matrix.target }}
        run: |
          set -eu
          for program in release/*-"$TARGET" release/*-"$TARGET".exe; do
            if [ -f "$program" ]; then break; fi
          done
          chmod +x "$program"
          export PORT="${PORT:-8080}"
          "$program" < /dev/null &
          pid=$!
          trap 'kill "$pid" 2> /dev/null || true' EXIT
          while [ "$SECONDS" -lt 60 ]; do
            sleep 1
            if ! kill -0 "$pid" 2> /dev/null; then
              wait "$pid"
              exit
            fi
            status=$(curl --silent --noproxy '*' --max-time 5 --output /dev/null --write-out '%{http_code}' "http://127.0.0.1:$PORT/" || true)
            case "$status" in [234]??) exit 0 ;; esac
          done
          echo "$program neither ended nor answered on port $PORT; the last status was $status." >&2
          exit 1

  publish:
    if: startsWith(github.ref, 'refs/tags/')
    needs: smoke-test
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          merge-multiple: true
          path: release
      - run: sha256sum --check SHA256SUMS
        working-directory: release
      - env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          if gh release view "$GITHUB_REF_NAME" > /dev/null 2>&1; then
            gh release upload "$GITHUB_REF_NAME" release/* --clobber
          else
            gh release create "$GITHUB_REF_NAME" release/* --verify-tag --generate-notes
          fi
