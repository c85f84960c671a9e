# Marks every repository in repositories.tsv. Keep this repository private: it holds the students' variants.
name: Mark
on: workflow_dispatch
permissions:
  contents: read
jobs:
  mark:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Install
        run: python -m pip install ./@WHEEL@ pandas
      - name: Clone
        env:
          STUDENT_REPOS_TOKEN: ${{ secrets.STUDENT_REPOS_TOKEN }}
        run: bash clone.sh "$GITHUB_SERVER_URL" "$GITHUB_REPOSITORY_OWNER"
      - name: Mark
        if: ${{ !cancelled() }} # one missing repository does not stop the class
        run: python -m grader grade assignment repositories --junit junit.xml
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: results
          path: |
            assignment/results
            assignment/private/work
            junit.xml
            clone.log
