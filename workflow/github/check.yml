name: Check the results

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/cache@v5
        with:
          path: data/downloads
          key: data-${{ hashFiles('params.yaml') }}
      - name: Install
        run: |
          pip install --no-cache-dir -r requirements.txt
          command -v cde-bench || { echo "requirements.txt must say where cde-bench is"; exit 1; }
      - name: Train again, and compare with the numbers in results/
        run: cde-bench check --download --minutes 20
