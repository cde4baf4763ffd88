"""Times FAISS on the index and the probes that Bleve would choose, and prints JSON.

The arguments are the files of the vectors and of the queries, their dimensions, k and the runs.
"""

import json
import math
import sys
import time
from collections.abc import Callable
from typing import Any

import faiss
import numpy as np

SAMPLE_PER_LIST = 40


def build(vectors: Any) -> Any:
    count, dims = vectors.shape
    lists = count // 100 if count < 200_000 else int(4 * math.sqrt(count))
    codes = "Flat" if count < 10_000 else "SQ8"
    index = faiss.index_factory(dims, f"IVF{lists},{codes}", faiss.METRIC_INNER_PRODUCT)
    index.set_direct_map_type(faiss.DirectMap.Array)
    index.nprobe = math.isqrt(lists)
    index.train(vectors[: SAMPLE_PER_LIST * lists])
    index.add(vectors)
    faiss.serialize_index(index)
    return index


def best(runs: int, work: Callable[[], Any]) -> tuple[float, Any]:
    """The least time that the work takes, and its result."""
    seconds, result = math.inf, None
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        seconds = min(seconds, time.perf_counter() - start)
    return seconds, result


def main() -> None:
    dims, k, runs = map(int, sys.argv[3:6])
    vectors, queries = (np.fromfile(path, "<f4").reshape(-1, dims) for path in sys.argv[1:3])
    exact = faiss.IndexFlatIP(dims)
    exact.add(vectors)
    truth = exact.search(queries, k)[1]

    building, index = best(runs, lambda: build(vectors))
    all_cores, (_, found) = best(runs, lambda: index.search(queries, k))
    faiss.omp_set_num_threads(1)
    one_core, _ = best(runs, lambda: index.search(queries, k))
    seconds = {"building": building, "all_cores": all_cores, "one_core": one_core}
    ids = {"truth": truth.tolist(), "found": found.tolist()}
    print(json.dumps({"version": faiss.__version__, **seconds, **ids}))


if __name__ == "__main__":
    main()
