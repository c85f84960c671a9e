# Runs the handout's self-check on every push. It gives no marks, and needs no secret.
self-check:
  image: python:3.12
  timeout: 15 minutes
  script:
    - python -m pip install pytest numpy scipy matplotlib pandas sympy
    - python -m pytest test_answers.py --junitxml=self-check.xml
  artifacts:
    when: always
    reports:
      junit: self-check.xml

# Hands in on the course site, and shows the marks. Each run uses an attempt, so you start it yourself. It is there once
# you have added your personal link as the masked variable MCGRADE_TOKEN.
hand-in:
  image: python:3.12
  timeout: 15 minutes
  rules:
    - if: $MCGRADE_TOKEN
      when: manual
      allow_failure: true
  script:
    - python -m pip install numpy
    - python mcgrade_check.py --hand-in
