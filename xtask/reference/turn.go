package main

import (
	"encoding/json"
	"errors"
	"flag"
	"io"
	"os"

	"github.com/blevesearch/bleve/v2"
)

// An order asks for one thing: a batch, a backup into a folder, or a survey.
type order struct {
	Batch  []change
	Backup string
	Survey *questions
}

// A change concerns the document ID or the internal value Key. Without content, it deletes that.
type change struct {
	ID     string
	Record map[string]any
	Key    string
	Value  *string
}

type questions struct {
	Queries []string
	Keys    []string
}

// turnCommand keeps an index open, with Bleve's usual merging, until standard input ends.
//
// It prints "opening", then "open" once it has the lock, and then one answer to each order.
func turnCommand(flags *flag.FlagSet) func([]string) error {
	version := flags.Int("create", 0, "create the index, in this ZAP version")
	mappingPath := flags.String("mapping", "", "the mapping of a new index")
	readOnly := flags.Bool("read-only", false, "leave the index as it is")
	return single(func(path string) (err error) {
		if err := report("opening"); err != nil {
			return err
		}
		var index bleve.Index
		if *version != 0 {
			index, err = createIndex(path, *mappingPath, *version, map[string]any{})
		} else {
			index, err = bleve.OpenUsing(path, map[string]any{"read_only": *readOnly})
		}
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, index.Close()) }()
		if err := report("open"); err != nil {
			return err
		}
		return serve(index, json.NewDecoder(os.Stdin))
	})
}

func serve(index bleve.Index, orders *json.Decoder) error {
	for {
		var next order
		err := orders.Decode(&next)
		var answer any = "done"
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
		case next.Survey != nil:
			answer, err = survey(index, *next.Survey)
		case next.Backup != "":
			err = index.(bleve.IndexCopyable).CopyTo(bleve.FileSystemDirectory(next.Backup))
		default:
			err = applyChanges(index, next.Batch)
		}
		if err != nil {
			return err
		}
		if err := report(answer); err != nil {
			return err
		}
	}
}

func applyChanges(index bleve.Index, changes []change) error {
	batch := index.NewBatch()
	for _, c := range changes {
		switch {
		case c.Record != nil:
			if err := batch.Index(c.ID, c.Record); err != nil {
				return err
			}
		case c.ID != "":
			batch.Delete(c.ID)
		case c.Value != nil:
			batch.SetInternal([]byte(c.Key), []byte(*c.Value))
		default:
			batch.DeleteInternal([]byte(c.Key))
		}
	}
	return index.Batch(batch)
}

// survey counts the documents, and lists their stored texts, each query's hits and the internal values.
func survey(index bleve.Index, asked questions) (any, error) {
	count, err := index.DocCount()
	if err != nil {
		return nil, err
	}
	const all = 10000
	request := bleve.NewSearchRequestOptions(bleve.NewMatchAllQuery(), all, 0, false)
	request.Fields = []string{"text"}
	everything, err := index.Search(request)
	if err != nil {
		return nil, err
	}
	texts, hits, internals := map[string]any{}, map[string][]string{}, map[string]string{}
	for _, hit := range everything.Hits {
		texts[hit.ID] = hit.Fields["text"]
	}
	for _, query := range asked.Queries {
		request := bleve.NewSearchRequestOptions(bleve.NewQueryStringQuery(query), all, 0, false)
		result, err := index.Search(request)
		if err != nil {
			return nil, err
		}
		hits[query] = []string{}
		for _, hit := range result.Hits {
			hits[query] = append(hits[query], hit.ID)
		}
	}
	for _, key := range asked.Keys {
		value, err := index.GetInternal([]byte(key))
		if err != nil {
			return nil, err
		}
		if value != nil {
			internals[key] = string(value)
		}
	}
	return map[string]any{"count": count, "texts": texts, "hits": hits, "internals": internals}, nil
}
