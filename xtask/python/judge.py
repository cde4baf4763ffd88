"""Has FAISS load the indexes that zap wrote, and prints what it finds in them.

Each line of the file that the argument names is a case, and gives one line of JSON.
"""

import json
import sys
from typing import Any

import faiss
import numpy as np

# A binary index finds this many candidates for each neighbor, as in Bleve.
OVERSAMPLING = 4


def search(index: Any, queries: Any, k: int) -> tuple[Any, Any]:
    """The measures and the ids of the neighbors, with the probes that the file names."""
    params = None
    if isinstance(index, faiss.IndexIVFRaBitQ):
        params = faiss.IVFRaBitQSearchParameters(nprobe=index.nprobe, qb=4, centered=True)
    measures, ids = index.search(queries, k, params=params)
    return measures, ids


def search_behind(index: Any, binary: Any, queries: Any, k: int) -> tuple[Any, Any]:
    """The same for an index that ranks the candidates of a binary one."""
    signs = np.packbits(queries > 0, axis=1, bitorder="little")
    _, candidates = binary.search(signs, OVERSAMPLING * k)
    found = []
    for query, ids in zip(queries, candidates):
        selector = faiss.IDSelectorBatch(ids)
        found.append(index.search(query[None], k, params=faiss.SearchParameters(sel=selector)))
    return np.vstack([pair[0] for pair in found]), np.vstack([pair[1] for pair in found])


def judge(case: dict[str, Any]) -> dict[str, Any]:
    index = faiss.deserialize_index(np.fromfile(case["index"], dtype=np.uint8))
    queries = np.array(case["queries"], dtype=np.float32)
    if case["binary"] is None:
        measures, ids = search(index, queries, case["k"])
    else:
        binary = faiss.deserialize_index_binary(np.fromfile(case["binary"], dtype=np.uint8))
        measures, ids = search_behind(index, binary, queries, case["k"])
    # Bleve's merge reads vectors back in this way, through the direct map.
    vectors = [index.reconstruct(vector_id).tolist() for vector_id in case["ids"]]
    return {"ids": ids.tolist(), "measures": measures.tolist(), "vectors": vectors}


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as cases:
        for line in cases:
            print(json.dumps(judge(json.loads(line))))
