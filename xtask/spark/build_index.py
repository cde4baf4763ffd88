"""Build a Bleve index with Apache Spark: `zap build` makes a shard of each partition, and
`zap join` makes one index of the shards without encoding them again.

    spark-submit build_index.py records.jsonl --shards /shared/shards -o /shared/books.bleve

Every machine needs `zap`, and must see the directory of shards and any mapping at the same path.
"""

import argparse
import contextlib
import functools
import itertools
import json
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path

from pyspark import SparkContext


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Build a Bleve index with Apache Spark.")
    parser.add_argument("records", help="JSON Lines, at any path or pattern that Spark reads")
    parser.add_argument("-o", "--output", required=True, help="the index to write")
    parser.add_argument("--shards", required=True, type=Path, help="a new directory for shards")
    parser.add_argument("--partitions", type=int, help="cut the records into at least this many")
    parser.add_argument("--zap", default="zap", help="the zap command")
    parser.add_argument("--mapping", help="a Bleve index mapping, instead of the default one")
    parser.add_argument("--id-field", help="the key that holds the id of records without _id")
    return parser.parse_args()


def require_id(line: str, id_field: str | None) -> None:
    """`zap build` would number such records from 1 in each shard, and they would collide."""
    record = json.loads(line)
    if record.get("_id") is None and record.get(id_field) is None:
        raise ValueError(f"a record has no id; give it _id or pass --id-field: {line[:80]}")


def build_shard(options: argparse.Namespace, number: int, lines: Iterable[str]) -> Iterator[str]:
    """Index one partition, and yield its shard's path unless it is empty."""
    records = (line for line in lines if line.strip())
    first = next(records, None)
    if first is None:
        return
    shard = str(options.shards / f"{number:06}.zap")
    # A shard appears whole or not at all, so Spark may safely run a task again.
    command = [options.zap, "build", "-", "-o", shard, "--force", "--threads", "1"]
    command += flag("--mapping", options.mapping) + flag("--id-field", options.id_field)
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as zap:
        assert zap.stdin is not None
        try:
            # If zap stops reading, its own complaint says why.
            with contextlib.suppress(BrokenPipeError):
                for line in itertools.chain([first], records):
                    require_id(line, options.id_field)
                    zap.stdin.write(line.encode() + b"\n")
        except BaseException:
            zap.terminate()  # The end of its input would make it publish a partial shard.
            raise
        complaint = zap.communicate()[1].decode(errors="replace")
    if zap.returncode != 0:
        raise RuntimeError(f"partition {number}: {complaint}")
    yield shard


def flag(name: str, value: str | None) -> list[str]:
    return [] if value is None else [name, value]


def main() -> None:
    options = parse_arguments()
    options.shards = options.shards.resolve()
    options.shards.mkdir(parents=True)
    with SparkContext(appName="zap build") as spark:
        lines = spark.textFile(options.records, options.partitions)
        shards = lines.mapPartitionsWithIndex(functools.partial(build_shard, options)).collect()
    # Shards come in the order of the input, so of two records with one id the later stays.
    join = [options.zap, "join", *shards, "-o", options.output]
    subprocess.run(join + flag("--mapping", options.mapping), check=True)


if __name__ == "__main__":
    main()
