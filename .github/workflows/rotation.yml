name: Rotation

on:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  turn:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/cache@v4
        with:
          path: data/downloads
          key: rotation-${{ github.run_number }}
          restore-keys: rotation-
      - name: Train the next share of the published cells again
        run: make check CHECK="--download --turn $GITHUB_RUN_NUMBER"
        env:
          PIP_NO_CACHE_DIR: "1"
