# Holds the microcontroller to the host's answers and to the budgets:
#     awk -v budgets='NAME=MOST ...' -f judge.awk HOST TARGET
# Lines read "solve|re-solve|step NAME DETAIL BILLIONTHS" or "bytes|instructions NAME DETAIL COUNT".

function magnitude(x) { return x < 0 ? -x : x }

function verdict(good) {
    checks++
    failures += !good
    return good ? "ok" : "FAILED"
}

BEGIN {
    count = split(budgets, words, /[ =]/)
    for (k = 1; k < count; k += 2) {
        budget[words[k]] = words[k + 1]
    }
}

$1 == "step" { $1 = "step-" steps[FILENAME, $3]++ }

FILENAME == ARGV[1] {
    if ($1 ~ /solve$|^step/) {
        host[$2 " " $1 " " $3] = $4 / 1e9
    }
    next
}

# Two solves within a gap of 1e-7 agree on the objective to twice that, and on a decision, where
# the objective may be flat to second order, to about its square root.
$1 ~ /solve$|^step/ {
    expected = host[$2 " " $1 " " $3]
    allowed = ($3 ~ /objective/ ? 2e-7 : 5e-4) * (magnitude(expected) > 1 ? magnitude(expected) : 1)
    outcome = verdict(magnitude($4 / 1e9 - expected) <= allowed)
    if ($1 ~ /solve$|^step-100$/ || outcome != "ok") {
        printf "%-10s %-26s %15.9f  host %15.9f  %s\n", $2, $1 " " $3, $4 / 1e9, expected, outcome
    }
    delete host[$2 " " $1 " " $3]
    next
}

$1 == "bytes" || $1 == "instructions" {
    printf "%-10s %-26s %15d    of %15d  %s\n", $2, $3 " " $1, $4, budget[$2],
        verdict($4 > 0 && $4 <= budget[$2])
    measured[$2] = 1
    next
}

{ print $0, verdict(0) }

END {
    for (name in host) {
        print name, "is missing", verdict(0)
    }
    for (name in budget) {
        if (!(name in measured)) {
            print name, "was not measured", verdict(0)
        }
    }
    printf "embedded: %d passed, %d failed\n", checks - failures, failures
    exit failures > 0
}
