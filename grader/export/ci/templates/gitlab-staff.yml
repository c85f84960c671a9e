# Marks every repository in repositories.tsv. Keep this project private: it holds the students' variants.
mark:
  image: python:3.12
  rules:
    - if: $CI_PIPELINE_SOURCE == "web" || $CI_PIPELINE_SOURCE == "schedule"
  script:
    - python -m pip install ./@WHEEL@ pandas
    # One missing repository fails the job, but only once the rest are marked.
    - bash clone.sh "$CI_SERVER_URL" "$CI_PROJECT_NAMESPACE" || incomplete=yes
    - unset STUDENT_REPOS_TOKEN
    - python -m grader grade assignment repositories --junit junit.xml
    - test -z "${incomplete:-}"
  artifacts:
    when: always
    paths: [assignment/results, assignment/private/work, clone.log]
    reports:
      junit: junit.xml
