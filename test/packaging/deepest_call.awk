# Reads the call graph of gcc -fcallgraph-info=su, and prints the most stack bytes that a chain of
# calls can use, and that chain. Fails on recursion, and on a frame whose size has no bound.
# The C library counts as nothing, and so do calls through a pointer, except those of the oracle.

function refuse(reason) {
    print "error: " reason > "/dev/stderr"
    failed = 1
    exit 1
}

function depth(name,    k, below, deepest) {
    if (name in total) {
        return total[name]
    }
    if (name in entered) {
        refuse(name " is recursive")
    }
    entered[name] = 1
    for (k = 1; k <= calls[name]; k++) {
        below = depth(callee[name, k])
        if (below > deepest) {
            deepest = below
            next_in_chain[name] = callee[name, k]
        }
    }
    return total[name] = frame[name] + deepest
}

BEGIN { FS = "\"" }

/^node:/ && match($4, /[0-9]+ bytes/) {
    frame[$2] = substr($4, RSTART, RLENGTH) + 0
    functions[++count] = $2
    if ($2 ~ /(^|:)oracle_/) {
        callee["oracle", ++calls["oracle"]] = $2
    }
    if ($4 ~ /\(dynamic\)/) {
        refuse($2 " has a frame of unbounded size")
    }
}

/^edge:/ { callee[$2, ++calls[$2]] = $4 == "__indirect_call" && $2 ~ /benders|:separate|:solve_master/ ? "oracle" : $4 }

END {
    if (failed || !count) {
        exit 1
    }
    for (i = 1; i <= count; i++) {
        if (depth(functions[i]) > depth(root)) {
            root = functions[i]
        }
    }
    printf "%d", total[root]
    for (name = root; name != ""; name = next_in_chain[name]) {
        short = name
        sub(/.*:/, "", short)
        printf " %s:%d", short, frame[name]
    }
    print ""
}
