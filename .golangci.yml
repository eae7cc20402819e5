version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocritic
    - nolintlint
    - unconvert
    - usetesting
    - wastedassign
  exclusions:
    presets:
      - std-error-handling
  settings:
    gocritic:
      disable-all: true
      enabled-checks: [initClause] # an if hides no action
    # Imports point one way: docs/architecture.md has the picture.
    depguard:
      rules:
        core:
          files: ["**/internal/core/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - github.com/cachenet/cachenet/internal/core
            - github.com/cachenet/cachenet/internal/sys/hugepage # hints about memory
            - github.com/cachenet/cachenet/internal/sys/prefetch
          deny:
            - {pkg: os, desc: the core does no I/O}
            - {pkg: net, desc: the core does no I/O}
            - {pkg: syscall, desc: the core does no I/O}
            - {pkg: log, desc: the core does no I/O}
        sys:
          files: ["**/internal/sys/**", "!$test"]
          deny: [{pkg: github.com/cachenet/cachenet, desc: sys knows nothing of caches}]
        input:
          files: ["**/internal/input/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/cachenet/cachenet/internal/core
            - github.com/cachenet/cachenet/internal/input
            - github.com/cachenet/cachenet/internal/sys
          deny: [{pkg: github.com/cachenet/cachenet, desc: readers know only the core}]
        question-and-answer:
          files: ["**/internal/scenario/**", "**/internal/result/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/cachenet/cachenet/internal/core
            - github.com/cachenet/cachenet/internal/input
            - github.com/cachenet/cachenet/internal/sys
            - github.com/cachenet/cachenet/internal/result
            - github.com/cachenet/cachenet/internal/scenario
          deny: [{pkg: github.com/cachenet/cachenet, desc: scenario and result know no engine}]
        engines:
          files: ["**/internal/engine/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/cachenet/cachenet/internal/core
            - github.com/cachenet/cachenet/internal/input
            - github.com/cachenet/cachenet/internal/sys
            - github.com/cachenet/cachenet/internal/result
            - github.com/cachenet/cachenet/internal/scenario
            - github.com/cachenet/cachenet/internal/engine/model/timers # a part of the model engine
          deny: [{pkg: github.com/cachenet/cachenet, desc: an engine knows no other}]
        report:
          files: ["**/internal/report/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/cachenet/cachenet/internal/core
            - github.com/cachenet/cachenet/internal/input
            - github.com/cachenet/cachenet/internal/sys
            - github.com/cachenet/cachenet/internal/result
            - github.com/cachenet/cachenet/internal/scenario
            - github.com/cachenet/cachenet/internal/report
          deny: [{pkg: github.com/cachenet/cachenet, desc: the report knows only results}]
        live:
          files: ["**/internal/live/**", "**/node/*.go", "**/origin/*.go", "**/client/*.go", "**/compose/*.go", "**/controller/**", "!**/internal/live/launch/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/cachenet/cachenet/internal/core
            - github.com/cachenet/cachenet/internal/input
            - github.com/cachenet/cachenet/internal/sys
            - github.com/cachenet/cachenet/internal/result
            - github.com/cachenet/cachenet/internal/scenario
            - github.com/cachenet/cachenet/internal/live
            - github.com/cachenet/cachenet/controller/internal
          deny: [{pkg: github.com/cachenet/cachenet, desc: roles know each other only through wire}]
        launch:
          files: ["**/internal/live/launch/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/cachenet/cachenet/internal/core
            - github.com/cachenet/cachenet/internal/input
            - github.com/cachenet/cachenet/internal/sys
            - github.com/cachenet/cachenet/internal/result
            - github.com/cachenet/cachenet/internal/scenario
            - github.com/cachenet/cachenet/internal/live
            - github.com/cachenet/cachenet/controller
            - github.com/cachenet/cachenet/compose
          deny: [{pkg: github.com/cachenet/cachenet, desc: launch only starts and ends labs}]
        study:
          files: ["**/internal/study/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/cachenet/cachenet/internal/core
            - github.com/cachenet/cachenet/internal/input
            - github.com/cachenet/cachenet/internal/sys
            - github.com/cachenet/cachenet/internal/result
            - github.com/cachenet/cachenet/internal/scenario
            - github.com/cachenet/cachenet/internal/engine
            - github.com/cachenet/cachenet/internal/report
            - github.com/cachenet/cachenet/internal/study
          deny: [{pkg: github.com/cachenet/cachenet, desc: the live engine is handed to a study}]
    nolintlint:
      require-explanation: true
      require-specific: true
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
run:
  allow-parallel-runners: true
