package main

import (
	"bytes"
	"errors"
	"flag"
	"os"
	"slices"
	"time"

	"github.com/blevesearch/bleve/v2"
)

// commitsCommand adds JSON Lines to an index, which it creates if need be, under Bleve's default
// settings: it merges in the background, and a batch returns once it is on disk.
//
// It reports the documents in the index, and the seconds that each batch took.
func commitsCommand(flags *flag.FlagSet) func([]string) error {
	mappingPath := flags.String("mapping", "", "the mapping of a new index")
	size := flags.Int("batch", 1000, "how many records make a commit")
	out := flags.String("o", "", "the index directory")
	return single(func(path string) (err error) {
		text, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		index, err := bleve.Open(*out)
		if errors.Is(err, bleve.ErrorIndexPathDoesNotExist) {
			index, err = createIndex(*out, *mappingPath, latestVersion, map[string]any{})
		}
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, index.Close()) }()
		var seconds []float64
		for lines := range slices.Chunk(slices.Collect(bytes.Lines(text)), max(*size, 1)) {
			start, batch := time.Now(), index.NewBatch()
			for _, line := range lines {
				if err := applyLine(batch, line, "", 0); err != nil {
					return err
				}
			}
			if err := index.Batch(batch); err != nil {
				return err
			}
			seconds = append(seconds, time.Since(start).Seconds())
		}
		count, err := index.DocCount()
		if err != nil {
			return err
		}
		return report(map[string]any{"documents": count, "seconds": seconds})
	})
}
