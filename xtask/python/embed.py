"""Embeds each line of a text file with all-MiniLM-L6-v2, as little-endian floats of length 1.

The arguments are that file and the output. The model is fetched by name, and cached by its client.
"""

import sys
from pathlib import Path

import numpy as np
import onnxruntime
from huggingface_hub import hf_hub_download
from tokenizers import Padding, Tokenizer, Truncation

# The ONNX export of sentence-transformers/all-MiniLM-L6-v2, which needs no PyTorch.
MODEL = "Xenova/all-MiniLM-L6-v2"
DIMS = 384
MAX_TOKENS = 128
BATCH = 32


def embed(texts: list[str], output: Path) -> None:
    settings = Tokenizer.from_file(hf_hub_download(MODEL, "tokenizer.json"))
    settings.truncation, settings.padding = Truncation(MAX_TOKENS), Padding()
    tokenizer = settings.compile()
    model = onnxruntime.InferenceSession(hf_hub_download(MODEL, "onnx/model.onnx"))

    vectors = np.zeros((len(texts), DIMS), dtype="<f4")
    # Texts of like length need little padding.
    order = sorted(range(len(texts)), key=lambda number: len(texts[number]))
    for start in range(0, len(order), BATCH):
        numbers = order[start : start + BATCH]
        encoded = tokenizer.encode_batch([texts[number] for number in numbers])
        ids = np.array([text.ids for text in encoded], dtype=np.int64)
        mask = np.array([text.attention_mask for text in encoded], dtype=np.int64)
        inputs = {"input_ids": ids, "attention_mask": mask, "token_type_ids": np.zeros_like(ids)}
        sums = (model.run(None, inputs)[0] * mask[:, :, None]).sum(axis=1)
        vectors[numbers] = sums / np.linalg.norm(sums, axis=1, keepdims=True)

    partial = output.with_suffix(".partial")
    vectors.tofile(partial)
    partial.replace(output)


if __name__ == "__main__":
    embed(Path(sys.argv[1]).read_text(encoding="utf-8").split("\n"), Path(sys.argv[2]))
