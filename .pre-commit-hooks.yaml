# These hooks run the `pstable` that is on PATH.
- id: pstable-check
  name: pstable check
  description: Check answer set programs. Add `--fix` to `args` to apply the safe fixes.
  entry: pstable check --each
  language: system
  files: \.(lp|ilp|dlp|iclp|clingo)$
  require_serial: true
- id: pstable-fmt
  name: pstable fmt
  description: Format answer set programs.
  entry: pstable fmt
  language: system
  files: \.(lp|ilp|dlp|iclp|clingo)$
