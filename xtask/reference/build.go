package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/RoaringBitmap/roaring/v2"
	_ "github.com/blevesearch/bleve/v2/config" // every analyzer that a mapping may name
	"github.com/blevesearch/bleve/v2/document"
	"github.com/blevesearch/bleve/v2/index/scorch"
	"github.com/blevesearch/bleve/v2/mapping"
	index "github.com/blevesearch/bleve_index_api"
	segment "github.com/blevesearch/scorch_segment_api/v2"
)

// buildCommand indexes JSON Lines as `zap build` does, and reports the time that it took.
func buildCommand(flags *flag.FlagSet) func([]string) error {
	version := flags.Uint("version", latestVersion, "the ZAP version to write")
	mappingPath := flags.String("mapping", "", "a Bleve index mapping, instead of the default one")
	idField := flags.String("id-field", "", "the key that holds the id of a record without _id")
	batch := flags.Int("batch", 0, "build segments of this many records on all cores, then merge them")
	out := flags.String("o", "", "the segment to write")
	return single(func(path string) error {
		start := time.Now()
		plugin, err := pluginFor(*version, 0)
		if err != nil {
			return err
		}
		indexMapping, err := readMapping(*mappingPath)
		if err != nil {
			return err
		}
		records, err := readRecords(path, *idField)
		if err != nil {
			return err
		}
		build := builder{plugin, indexMapping}
		if *batch > 0 {
			err = build.inBatches(slices.Collect(slices.Chunk(records, *batch)), *out)
		} else {
			err = build.atOnce(records, *out)
		}
		if err != nil {
			return err
		}
		return report(map[string]any{"records": len(records), "seconds": time.Since(start).Seconds()})
	})
}

func readMapping(path string) (mapping.IndexMapping, error) {
	indexMapping := mapping.NewIndexMapping()
	if path != "" {
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		if err := json.Unmarshal(text, indexMapping); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return indexMapping, indexMapping.Validate()
}

type record struct {
	id     string
	fields map[string]any
}

// readRecords parses JSON Lines. Of two records with one id the later stays.
func readRecords(path, idField string) ([]record, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	lines := slices.DeleteFunc(slices.Collect(bytes.Lines(text)), func(line []byte) bool {
		return len(bytes.TrimSpace(line)) == 0
	})
	records, err := mapInParallel(lines, func(i int, line []byte) (record, error) {
		var fields map[string]any
		if err := json.Unmarshal(line, &fields); err != nil {
			return record{}, fmt.Errorf("%s: record %d: %w", path, i+1, err)
		}
		return record{takeID(fields, idField, i+1), fields}, nil
	})
	if err != nil {
		return nil, err
	}
	last := make(map[string]int, len(records))
	for i, r := range records {
		last[r.id] = i
	}
	kept := records[:0]
	for i, r := range records {
		if last[r.id] == i {
			kept = append(kept, r)
		}
	}
	return kept, nil
}

// takeID returns a record's _id, which it removes, else its idField, else its number.
func takeID(fields map[string]any, idField string, number int) string {
	id := fields["_id"]
	delete(fields, "_id")
	// An application's document can have a key _id of its own, which the input spells _body_id.
	if own, ok := fields["_body_id"]; ok {
		fields["_id"] = own
		delete(fields, "_body_id")
	}
	if id == nil && idField != "" {
		id = fields[idField]
	}
	switch id := id.(type) {
	case nil:
		return strconv.Itoa(number)
	case float64:
		return strconv.FormatFloat(id, 'f', -1, 64)
	default:
		return fmt.Sprint(id)
	}
}

// mapInParallel applies convert to every item on all cores, and keeps their order.
func mapInParallel[In, Out any](items []In, convert func(int, In) (Out, error)) ([]Out, error) {
	results := make([]Out, len(items))
	failures := make([]error, runtime.GOMAXPROCS(0))
	var taken atomic.Int64
	var workers sync.WaitGroup
	for worker := range failures {
		workers.Go(func() {
			for failures[worker] == nil {
				i := int(taken.Add(1)) - 1
				if i >= len(items) {
					return
				}
				results[i], failures[worker] = convert(i, items[i])
			}
		})
	}
	workers.Wait()
	return results, errors.Join(failures...)
}

type builder struct {
	plugin  scorch.SegmentPlugin
	mapping mapping.IndexMapping
}

// atOnce analyses on all cores and writes one segment, as Bleve does for one batch.
func (b builder) atOnce(records []record, out string) error {
	documents, err := mapInParallel(records, b.analyse)
	if err != nil {
		return err
	}
	return writeSegment(b.plugin, documents, out)
}

// inBatches also inverts on all cores, and holds far less in memory, at the price of a merge.
// Bleve's merge drops what the options of any one batch deny, so a field should have one type.
func (b builder) inBatches(batches [][]record, out string) error {
	// Little stays alive here, so rarer collections cost little memory and save much time.
	debug.SetGCPercent(400)
	segments, err := mapInParallel(batches, func(_ int, batch []record) (segment.Segment, error) {
		documents := make([]index.Document, len(batch))
		for i, r := range batch {
			var err error
			if documents[i], err = b.analyse(i, r); err != nil {
				return nil, err
			}
		}
		clear(batch)
		built, _, err := b.plugin.New(documents)
		return built, err
	})
	if err != nil {
		return err
	}
	_, err = mergeSegments(b.plugin, segments, make([]*roaring.Bitmap, len(segments)), out)
	return err
}

func (b builder) analyse(_ int, r record) (index.Document, error) {
	mapped := document.NewDocument(r.id)
	if err := b.mapping.MapDocument(mapped, r.fields); err != nil {
		return nil, fmt.Errorf("record %q: %w", r.id, err)
	}
	analyseDocument(mapped)
	return mapped, nil
}

// analyseDocument has Bleve's own index analyse a document and those nested in it.
func analyseDocument(mapped *document.Document) {
	mapped.AddIDField()
	new(scorch.Scorch).Analyze(mapped)
}
