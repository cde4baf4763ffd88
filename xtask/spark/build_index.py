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
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from py4j.protocol import Py4JJavaError
from pyspark import SparkContext, TaskContext
from pyspark.sql import SparkSession, functions

# Spark puts this character in place of bytes that are not UTF-8.
REPLACEMENT = "\ufffd"
NOT_UTF8 = "the records are not UTF-8; convert them first, as with `iconv -f WINDOWS-1252 -t UTF-8`"


class JobError(Exception):
    """A failure that one line explains, so that it needs no traceback."""


@dataclass
class Shard:
    """What one attempt at a partition read and wrote."""

    partition: int
    path: Path
    records: int = 0
    has_replacement_character: bool = False
    warnings: list[str] = field(default_factory=list)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Build a Bleve index with Apache Spark.")
    parser.add_argument("records", help="JSON Lines, at any path or pattern that Spark reads")
    parser.add_argument("-o", "--output", required=True, type=Path, help="a new index to write")
    parser.add_argument("--shards", required=True, type=Path, help="a new directory for shards")
    parser.add_argument("--partitions", type=int, help="cut the records into at least this many")
    parser.add_argument("--zap", default="zap", help="the zap command")
    parser.add_argument("--mapping", help="a Bleve index mapping, instead of the default one")
    parser.add_argument("--id-field", help="the key that holds the id of records without _id")
    return parser.parse_args()


def check_arguments(options: argparse.Namespace) -> None:
    """Refuse now what would otherwise fail after all the work."""
    output, shards = options.output, options.shards
    if os.path.lexists(output):
        raise JobError(f"{output} exists; choose another output, or remove it")
    if output.suffix == ".zap":
        raise JobError(f"{output}: the job writes an index, and this names a segment")
    if not (output.parent.is_dir() and os.access(output.parent, os.W_OK)):
        raise JobError(f"{output}: {output.parent} is not a directory that can be written")
    if shards.exists() and any(shards.iterdir()):
        raise JobError(f"{shards} is not empty; --shards takes a new directory")
    if shards.resolve().is_relative_to(output.resolve()):
        raise JobError(f"{shards}: the shards must be outside the output")
    if shutil.which(options.zap) is None:
        raise JobError(f"{options.zap} is not a program; install zap, or pass --zap")


def require_id(line: str, id_field: str | None) -> None:
    """`zap build` would number such records from 1 in each shard, and they would collide."""
    try:
        record = json.loads(line)
    except ValueError as error:
        cause = NOT_UTF8 if REPLACEMENT in line else f"a line is not JSON ({error})"
        raise JobError(f"{cause}: {line[:80]!r}") from None
    if not isinstance(record, dict):
        raise JobError(f"a line is not a JSON object: {line[:80]!r}")
    if record.get("_id") is None and record.get(id_field) is None:
        raise JobError(f"a record has no id; give it _id or pass --id-field: {line[:80]!r}")


def build_shard(options: argparse.Namespace, number: int, lines: Iterable[str]) -> Iterator[Shard]:
    """Index one partition, and yield its shard unless it is empty."""
    records = (line for line in lines if line.strip())
    first = next(records, None)
    if first is None:
        return
    # If this worker is killed, its zap sees the input end and publishes a part of the shard. So
    # each attempt has its own file, and the driver learns only of those that ran to the end.
    task = TaskContext.get()
    assert task is not None
    shard = Shard(number, options.shards / f"{number:06}-{task.taskAttemptId()}.zap")
    command = [options.zap, "build", "-", "-o", shard.path, "--input-format=jsonl", "--threads=1"]
    command += flag("--mapping", options.mapping) + flag("--id-field", options.id_field)
    # A pipe for the messages could fill up while we are still writing.
    with tempfile.TemporaryFile() as messages:
        with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=messages) as zap:
            assert zap.stdin is not None
            try:
                # If zap stops reading, its own complaint says why.
                with contextlib.suppress(BrokenPipeError):
                    for line in itertools.chain([first], records):
                        require_id(line, options.id_field)
                        shard.records += 1
                        shard.has_replacement_character |= REPLACEMENT in line
                        zap.stdin.write(line.encode() + b"\n")
            except BaseException:
                zap.terminate()
                raise
            finally:
                zap.communicate()
        messages.seek(0)
        said = messages.read().decode(errors="replace").splitlines()
    if zap.returncode != 0:
        raise JobError(f"partition {number}: zap exited with {zap.returncode}: {' '.join(said)}")
    shard.warnings = [it.removeprefix("warning: ") for it in said if it.startswith("warning: ")]
    yield shard


def flag(name: str, value: str | None) -> list[str]:
    return [] if value is None else [name, value]


def require_utf8(spark: SparkContext, records: str) -> None:
    """Tell replacement characters that the files hold from those that Spark made of other bytes.

    Unlike `textFile`, Spark SQL keeps a line's bytes. It does not keep the order of the files.
    """
    paths = re.split(r",(?![^{]*\})", records)  # Commas separate paths, except within braces.
    lines = SparkSession(spark).read.text(paths)
    suspects = lines.where(lines.value.rlike(REPLACEMENT))
    rows = suspects.select(functions.input_file_name(), lines.value.cast("binary")).rdd
    for file, line in rows.filter(lambda row: not is_utf8(row[1])).take(1):
        raise JobError(f"{file}: {NOT_UTF8}: {bytes(line[:80])!r}")


def is_utf8(text: bytes) -> bool:
    return text.decode(errors="replace").encode() == text


def report_warnings(shards: list[Shard]) -> None:
    """Print each distinct warning once, with the first partition that gave it."""
    partitions: dict[str, int] = {}
    for shard in shards:
        for warning in shard.warnings:
            partitions.setdefault(warning, shard.partition)
    for warning, partition in partitions.items():
        print(f"warning: partition {partition}: {warning}", file=sys.stderr)


def check_count(zap: str, shard: Shard) -> None:
    """Each record must be in the shard's file, or have been replaced by one with its id."""
    info = subprocess.run([zap, "info", "--json", shard.path], capture_output=True, check=False)
    if info.returncode != 0:
        raise JobError(f"the driver cannot read a shard: {info.stderr.decode().strip()}")
    documents = json.loads(info.stdout)["documents"]
    counts = (re.match(r"([\d,]+) documents? replaced", warning) for warning in shard.warnings)
    replaced = sum(int(count[1].replace(",", "")) for count in counts if count)
    # Nested documents can only add to the number.
    if documents + replaced < shard.records:
        raise JobError(
            f"{shard.path} accounts for {documents + replaced} of the {shard.records} records of "
            f"partition {shard.partition}, so no index is written"
        )


@contextlib.contextmanager
def plain_failures() -> Iterator[None]:
    """Pick the cause out of Java's stack trace, which is how a task's failure arrives."""
    try:
        yield
    except Py4JJavaError as error:
        cause = re.search(r"(?:JobError|InvalidInputException): (.*)", str(error))
        if cause is None:
            raise
        raise JobError(cause[1]) from None


def build_index(options: argparse.Namespace) -> None:
    check_arguments(options)
    options.shards = options.shards.resolve()
    options.shards.mkdir(parents=True, exist_ok=True)
    with SparkContext(appName="zap build") as spark, plain_failures():
        lines = spark.textFile(options.records, options.partitions)
        shards = lines.mapPartitionsWithIndex(functools.partial(build_shard, options)).collect()
        if any(shard.has_replacement_character for shard in shards):
            require_utf8(spark, options.records)
    if not shards:
        raise JobError(f"{options.records}: there are no records, so no index is written")
    report_warnings(shards)
    for shard in shards:
        check_count(options.zap, shard)
    # Shards come in the order of the input, so of two records with one id the later stays.
    join = [options.zap, "join", *(shard.path for shard in shards), "-o", options.output]
    if subprocess.run(join + flag("--mapping", options.mapping), check=False).returncode != 0:
        raise JobError(f"the shards in {options.shards} could not be joined")


def main() -> None:
    try:
        build_index(parse_arguments())
    except (JobError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
