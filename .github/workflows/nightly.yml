name: Nightly check

on:
  # GitHub stops a public repository's schedule after 60 days without activity.
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  retrain:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/cache@v5
        with:
          path: data/downloads
          key: nightly-${{ github.run_number }}
          restore-keys: nightly-
      - name: Train the next part of the published results again
        run: make check CHECK="--download --part $GITHUB_RUN_NUMBER"
        env:
          PIP_NO_CACHE_DIR: "1"
