version: "2"

linters:
  default: standard
  enable:
    - errorlint
    - unconvert
  exclusions:
    paths:
      - node_modules

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
