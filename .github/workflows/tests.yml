# This workflow has not run yet; only actionlint has checked it. Linux is covered by .ci/run.
name: Windows

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  tests:
    runs-on: windows-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python dev.py test

  bundle:
    runs-on: windows-latest
    timeout-minutes: 30
    defaults:
      run:
        shell: cmd # which reports only the last command's status, so each check is a step
    env:
      TARGET: C:\Program Files (x86)\ProFoUnD
      BUNDLE: C:\Bundle (new)
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: python dev.py bundle
      - name: Unpack
        shell: pwsh
        run: |
          Expand-Archive (Get-Item dist\*.zip) C:\unpacked
          Move-Item (Get-Item C:\unpacked\*) $env:BUNDLE
      - name: Install
        run: call "%BUNDLE%\install.bat" "%TARGET%"
      - name: Update from a UNC path
        run: call "\\localhost\C$\Bundle (new)\install.bat" "%TARGET%"
      - name: Run a sample job
        run: call "%TARGET%\Scripts\profound.exe" -C "%BUNDLE%\sample_runs\iksms-contingency" --lang en --report
      - name: Find its report
        run: if not exist "%BUNDLE%\sample_runs\iksms-contingency\output\report\index.html" exit /b 1
      - name: Load the extras
        run: call "%TARGET%\Scripts\python.exe" -I -c "import distributed, netCDF4, river.drift, statsmodels.tsa.seasonal"
      - uses: actions/upload-artifact@v6
        with:
          name: bundle
          path: dist/*.zip
          compression-level: 0
