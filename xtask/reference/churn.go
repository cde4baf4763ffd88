package main

import (
	"errors"
	"flag"
	"io"
	"os"
	"strconv"

	"github.com/blevesearch/bleve/v2"
)

// churnCommand keeps changing a new index, with Bleve's usual merging, until standard input ends.
//
// After batch N the index holds "head" with the step N, and the documents N-window+1 to N.
func churnCommand(flags *flag.FlagSet) func([]string) error {
	window := flags.Int("window", 30, "how many numbered documents stay")
	return single(func(path string) (err error) {
		index, err := bleve.New(path, bleve.NewIndexMapping())
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, index.Close()) }()
		done := make(chan error, 1)
		go func() {
			_, err := io.Copy(io.Discard, os.Stdin)
			done <- err
		}()
		for step := 1; len(done) == 0; step++ {
			if err := churn(index, step, *window); err != nil {
				return err
			}
			if step == *window {
				if err := report("ready"); err != nil {
					return err
				}
			}
		}
		return <-done
	})
}

func churn(index bleve.Index, step, window int) error {
	batch := index.NewBatch()
	batch.Delete(strconv.Itoa(step - window))
	for _, id := range []string{"head", strconv.Itoa(step)} {
		if err := batch.Index(id, map[string]any{"step": step}); err != nil {
			return err
		}
	}
	return index.Batch(batch)
}
