package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"

	"github.com/blevesearch/bleve/v2"
	"github.com/blevesearch/bleve/v2/index/scorch"
	"github.com/blevesearch/bleve/v2/index/scorch/mergeplan"
)

// noMerging lets each batch stay a segment of its own, with its deletions.
func noMerging() map[string]any {
	return map[string]any{"scorchMergePlanOptions": map[string]any{
		"MaxSegmentsPerTier": 1 << 20,
		"FloorSegmentSize":   1,
	}}
}

// indexCommand has Bleve apply JSON Lines to an index directory, and reports its live documents.
//
// A line is a record, which replaces any earlier one with its id; or {"_id":ID,"_delete":true};
// or {"_id":KEY,"_internal":TEXT}; or {"_id":ID,"_synonyms":{"collection":NAME,"input":[...],"synonyms":[...]}}.
func indexCommand(flags *flag.FlagSet) func([]string) error {
	version := flags.Int("version", latestVersion, "the ZAP version of a new index")
	isUpsideDown := flags.Bool("upside-down", false, "make a new index of the older kind, in the BoltDB store")
	mappingPath := flags.String("mapping", "", "the mapping of a new index, or the changed one of an existing index")
	idField := flags.String("id-field", "", "the key that holds the id of a record without _id")
	batch := flags.Int("batch", 1000, "how many lines make a batch, and so a segment")
	update := flags.Bool("update", false, "change the existing index that -o names")
	merge := flags.Bool("merge", false, "finally merge all segments into one")
	out := flags.String("o", "", "the index directory")
	return single(func(path string) (err error) {
		var index bleve.Index
		if *update {
			index, err = openIndex(*out, *mappingPath)
		} else if *isUpsideDown {
			index, err = createUpsideDown(*out, *mappingPath)
		} else {
			index, err = createIndex(*out, *mappingPath, *version, noMerging())
		}
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, index.Close()) }()
		if err := applyFile(index, path, *idField, max(*batch, 1)); err != nil {
			return err
		}
		if *merge {
			if err := mergeIndex(index); err != nil {
				return err
			}
		}
		count, err := index.DocCount()
		if err != nil {
			return err
		}
		return report(map[string]any{"documents": count})
	})
}

func openIndex(path, mappingPath string) (bleve.Index, error) {
	config := noMerging()
	if mappingPath != "" {
		text, err := os.ReadFile(mappingPath)
		if err != nil {
			return nil, err
		}
		config["updated_mapping"] = string(text)
	}
	return bleve.OpenUsing(path, config)
}

func createIndex(path, mappingPath string, version int, config map[string]any) (bleve.Index, error) {
	if err := requireNew(path); err != nil {
		return nil, err
	}
	indexMapping, err := readMapping(mappingPath)
	if err != nil {
		return nil, err
	}
	config["forceSegmentType"], config["forceSegmentVersion"] = "zap", version
	return bleve.NewUsing(path, indexMapping, scorch.Name, scorch.Name, config)
}

func createUpsideDown(path, mappingPath string) (bleve.Index, error) {
	indexMapping, err := readMapping(mappingPath)
	if err != nil {
		return nil, err
	}
	return bleve.NewUsing(path, indexMapping, "upside_down", "boltdb", nil)
}

func applyFile(index bleve.Index, path, idField string, batchSize int) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	lines := slices.DeleteFunc(slices.Collect(bytes.Lines(text)), func(line []byte) bool {
		return len(bytes.TrimSpace(line)) == 0
	})
	number := 0
	for chunk := range slices.Chunk(lines, batchSize) {
		batch := index.NewBatch()
		for _, line := range chunk {
			number++
			if err := applyLine(batch, line, idField, number); err != nil {
				return fmt.Errorf("%s: record %d: %w", path, number, err)
			}
		}
		if err := index.Batch(batch); err != nil {
			return err
		}
	}
	return nil
}

func applyLine(batch *bleve.Batch, line []byte, idField string, number int) error {
	var fields map[string]any
	if err := json.Unmarshal(line, &fields); err != nil {
		return err
	}
	id := takeID(fields, idField, number)
	switch {
	case fields["_delete"] == true:
		batch.Delete(id)
		return nil
	case fields["_internal"] != nil:
		batch.SetInternal([]byte(id), fmt.Append(nil, fields["_internal"]))
		return nil
	case fields["_synonyms"] != nil:
		var parsed struct {
			Synonyms struct {
				Collection string
				bleve.SynonymDefinition
			} `json:"_synonyms"`
		}
		if err := json.Unmarshal(line, &parsed); err != nil {
			return err
		}
		return batch.IndexSynonym(id, parsed.Synonyms.Collection, &parsed.Synonyms.SynonymDefinition)
	default:
		return batch.Index(id, fields)
	}
}

func mergeIndex(index bleve.Index) error {
	advanced, err := index.Advanced()
	if err != nil {
		return err
	}
	engine, ok := advanced.(*scorch.Scorch)
	if !ok {
		return errors.New("only a scorch index has segments to merge")
	}
	if err := engine.ForceMerge(context.Background(), &mergeplan.SingleSegmentMergePlanOptions); err != nil {
		return err
	}
	// A merge does not wait for its snapshot to be saved, but a change does.
	return index.DeleteInternal([]byte("absent"))
}
