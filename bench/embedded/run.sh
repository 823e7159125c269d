#!/usr/bin/env bash
# Runs firmware on the host and on an emulated board, and judges the board:
#     run.sh HOST_PROGRAM IMAGE MACHINE 'NAME=BUDGET ...' [CALL_GRAPH]
set -eu -o pipefail
here=$(dirname "$0")

echo "== $(basename "$2") on $3"
"$1" > "$2.host.txt"
{
    timeout 600 qemu-system-arm -machine "$3" -icount shift=0 -display none -serial none \
        -monitor none -semihosting -kernel "$2" 2>&1 || echo 'the firmware did not finish'
    if [ $# -gt 4 ]; then
        awk -f "$here/../../test/packaging/deepest_call.awk" "$5" |
            tee "$(dirname "$5")/deepest_call.txt" | awk '{ print "bytes stack deepest-call", $1 }'
    fi
    arm-none-eabi-size "$2" | awk 'NR == 2 { print "bytes flash image", $1 + $2 }'
} > "$2.board.txt"
awk -v budgets="$4" -f "$here/judge.awk" "$2.host.txt" "$2.board.txt"
