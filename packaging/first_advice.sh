# For the smoke tests, which source this and define `poblrm` and `empty_home`.

# Times each method's first recommendation and its second. The limit is on CPU time, which other
# work on the computer hardly moves.
time_first_advice() {
    local TIMEFORMAT='%R %U %S' models model turn wall_ms user_ms system_ms
    local -A cpu
    models=$(poblrm new --help | tr -d '\r\n' | sed -E 's/.*--model M +([^(]*)\(.*/\1/; s/,//g')
    printf '%s\n' combination,patients,dlts 1,3,0 2,3,0 3,3,1 >cohorts.csv
    for model in ${models:?the help names no method}; do
        poblrm new "$model.json" --model "$model" >/dev/null
        empty_home
        for turn in first second; do
            if ! { time poblrm recommend "$model.json" --cohorts cohorts.csv >advice.txt 2>&1; } 2>time.txt; then
                cat advice.txt && exit 1
            fi
            read -r wall_ms user_ms system_ms < <(tr -d ., <time.txt)
            cpu[$turn]=$((10#$user_ms + 10#$system_ms))
            printf '%-10s %-7s %6d ms, %6d ms of CPU\n' "$model" "$turn" $((10#$wall_ms)) "${cpu[$turn]}"
        done
        if [ "${cpu[first]}" -gt $((2 * cpu[second])) ]; then
            echo "Failed: the first took more than twice as long as the second." >&2 && exit 1
        fi
    done
}
