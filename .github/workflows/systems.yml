# Runs the tests, and builds and runs a TypeScript app, on the systems that the release workflow only builds for.

name: Systems

on:
  push:
    branches: [main]
  pull_request: {}

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-latest, windows-latest]
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: lts/*
          package-manager-cache: false
      - run: npm ci
      - name: Build and run a TypeScript app
        run: |
          mkdir -p .fixtures/typed
          echo '{ "name": "typed", "main": "main.ts" }' > .fixtures/typed/package.json
          echo 'enum Loaf { Rye = "rye" } console.log(Loaf.Rye as string);' > .fixtures/typed/main.ts
          node bin/baked-pack.js build .fixtures/typed --out .fixtures/out/typed
          test "$(.fixtures/out/typed)" = rye
      # With CI=true, a test that lacks a program such as nginx would fail instead of being skipped.
      - run: CI=false npm test
