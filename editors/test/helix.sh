#!/usr/bin/env bash
# Drives real Helix in tmux, with `pstable` on PATH. Takes a configuration folder that helix/install.sh has filled.
set -euo pipefail
work=$(mktemp -d)
export XDG_CONFIG_HOME=$1 XDG_CACHE_HOME=$work XDG_DATA_HOME=$work XDG_STATE_HOME=$work TMPDIR=$work LANG=C.UTF-8 COLORTERM=truecolor
terminal=(tmux -u -f /dev/null -S "$work/tmux")
trap '"${terminal[@]}" kill-server 2>/dev/null; rm -rf "$work"' EXIT
passed=0

keys() { "${terminal[@]}" send-keys "$@"; }
screen() { "${terminal[@]}" capture-pane -p "$@"; }

# Waits until the screen matches a pattern, or after `!` no longer does. Further arguments are keys to press meanwhile.
expect() {
  local pattern=${1#!} wanted=0 found deadline=$((SECONDS + 60))
  [ "$pattern" = "$1" ] || wanted=1
  until found=0 && { grep -qE "$pattern" <<<"$(screen)" || found=1; } && [ $found = $wanted ]; do
    if [ $SECONDS -gt $deadline ]; then
      screen
      cat "$work/helix/helix.log"
      echo "FAIL: expected $1"
      echo "helix: $passed passed, 1 failed"
      exit 1
    fi
    [ $# -lt 2 ] || keys "${@:2}"
    sleep 0.5
  done
}

pass() {
  echo "ok   $1"
  passed=$((passed + 1))
}

# Chooses the code action whose title matches, at the start of a line.
act() {
  keys ":$1" Enter Space a
  expect "$2"
  # The menu starts on the row below the cursor, with its first entry selected.
  local rows
  rows=$(screen | grep -nE "$2" | tail -n 1 | cut -d: -f1)
  for ((row = $1 + 1; row < rows; row++)); do keys Down; done
  keys Enter
}

cp "$(dirname "$0")/weather.lp" "$work/"
"${terminal[@]}" new-session -d -x 160 -y 30 -c "$work" hx weather.lp

expect 'Rain. is a variable'
act 5 'Write .rain.'
expect ':- rain\.'
# Helix asks for hints when it has been idle after a key, and keeps the answer.
expect 'p-stable: 1 model' z z
expect 'wet :- wet, rain\. *never'
pass 'a fix brings the hints'

act 4 '(Remove|Delete) (the|this) rule'
expect '!wet :-'
keys :4 Enter x d
expect 'p-stable: 2 models' z z
expect 'sun :- not rain\. *true in 1 of 2 models'
pass 'the hints follow a fix and an edit'

# The escape sequences that come right before two words differ if their colours do.
colour() { screen -e | sed -n 3p | grep -oP "\e\[38[0-9;]*m(?=(\e\[[0-9;]*m)*$1)" | sed -n 1p; }
colours=$(for word in ':-' sun; do colour "$word"; done | sort -u | wc -l)
if [ "$colours" != 2 ] || grep -E 'ERROR.*(quer|grammar)' "$work/helix/helix.log"; then
  screen -e
  echo "helix: $passed passed, 1 failed"
  exit 1
fi
pass 'the queries load and highlight'

act 1 'Show the next model'
expect 'showing model 1' z z
expect 'rain :- not sun\. *true'
pass 'a code action selects a model'

act 1 'Show the ground program'
expect 'weather\.ground\.lp'
expect '2 +rain :- not sun\.'
pass 'a code action shows the ground program'

mkdir "$work/project"
printf 'n(1).\n' >"$work/project/tiny.lp"
printf 'n(1). n(2). n(3).\n' >"$work/project/large.lp"
printf 'q(Row,Col) :- n(Row), n(Col), Row + Col = 4.\n#show q/2.\n' >"$work/project/board.ilp"
keys ':open project/board.ilp' Enter
expect 'with tiny\.lp \(guessed\)' z z
act 1 'Solve with large'
expect 'with large\.lp' z z
pass 'a code action switches the instance'

keys g g
expect '3 +● +· +·' Space k
keys Escape
pass 'a hover draws the model'

act 1 'Show the model as a picture'
expect 'grid q\(Row,Col\)'
pass 'a code action shows all views'

keys :qa! Enter
echo "helix: $passed passed, 0 failed"
