name: Checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11"]
        include:
          - { os: ubuntu-latest, python: "3.12" }
          - { os: ubuntu-latest, python: "3.13" }
          - { os: ubuntu-latest, python: "3.14" }
          - { os: ubuntu-latest, python: "3.15" }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      # The tests compare stored files byte for byte, so Git must not change their line ends.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - name: Tests, lint, types, the manual and the wheel
        if: runner.os == 'Linux' && matrix.python == '3.11'
        run: .ci/run
      - name: Tests
        if: runner.os != 'Linux' || matrix.python != '3.11'
        run: |
          python -m pip install --editable ".[test]"
          python -m pytest -q -n 2 --dist loadfile
