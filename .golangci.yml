version: "2"

linters:
  default: standard
  enable:
    - errorlint
    - exhaustive
    - gochecksumtype
    - unconvert
  settings:
    # A switch over an enumeration, or over the kinds of ir node, lists every case or says what the rest get.
    # A default that only panics does not excuse a missing kind of node.
    exhaustive:
      default-signifies-exhaustive: true
      package-scope-only: true
    gochecksumtype:
      default-signifies-exhaustive: true
  exclusions:
    paths:
      - node_modules

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
