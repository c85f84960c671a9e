# Hands in on the course site, and shows the marks. Each run uses an attempt, so you start it yourself: Actions, Hand in,
# Run workflow. First add your personal link as the repository's secret MCGRADE_TOKEN.
name: Hand in

on: workflow_dispatch

permissions:
  contents: read

jobs:
  hand-in:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Install
        run: python -m pip install numpy
      - name: Hand in
        env:
          MCGRADE_TOKEN: ${{ secrets.MCGRADE_TOKEN }}
          MCGRADE_URL: ${{ vars.MCGRADE_URL }}
        run: |
          # The feedback may quote your code. That is text, not a command to the runner.
          pause=$(python -I -c 'import uuid; print(uuid.uuid4().hex)')
          echo "::stop-commands::$pause"
          trap 'echo; echo "::$pause::"' EXIT
          python mcgrade_check.py --hand-in 2>&1
