#!/bin/sh
# Stands in for zap in `cargo xtask spark`, from a directory in which `zap` is the real one.
#
# The first build kills its Spark worker in mid-task. It then publishes the records that it got at
# the worst moment: after the task's retry has finished, and before the driver reads the shards.
set -eu
here=$(dirname "$0")

await() {
    for _ in $(seq 600); do
        [ -e "$here/$1" ] && return
        sleep 1
    done
    exit 1
}

if [ "$1" != build ]; then
    touch "$here/tasks-ended"
    await orphan-published
elif mkdir "$here/killed" 2>/dev/null; then
    # Spark hangs up on all that its workers started when the executor stops.
    trap '' HUP
    head -n 10 >"$here/part.jsonl"
    kill -KILL "$PPID"
    await tasks-ended
    trap 'touch "$here/orphan-published"' EXIT
    "$here/zap" "$@" <"$here/part.jsonl"
    exit
fi
exec "$here/zap" "$@"
