// Command dates prints what Bleve's date parsers make of texts, for comparison with zap-analysis.
//
// Each line in is {"parser":DEFINITION,"texts":[...]}. Each line out is null if Bleve refuses the
// definition. Else it lists, for each text, null if the text is no date that can be indexed, or
// [NANOSECONDS, LAYOUT, SHOWN]: the stored date, and its value in a hit's fields.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/blevesearch/bleve/v2"
	_ "github.com/blevesearch/bleve/v2/config"
	"github.com/blevesearch/bleve/v2/index/scorch"
	index "github.com/blevesearch/bleve_index_api"
)

type trial struct {
	Parser map[string]any
	Texts  []string
}

func main() {
	if err := run(json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)); err != nil {
		fmt.Fprintln(os.Stderr, "dates:", err)
		os.Exit(2)
	}
}

func run(in *json.Decoder, out *json.Encoder) error {
	for {
		var next trial
		if err := in.Decode(&next); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		dates, err := try(next)
		if err := errors.Join(err, out.Encode(dates)); err != nil {
			return err
		}
	}
}

// try indexes each text as a document of its own, and searches for them all.
func try(given trial) (dates [][]any, err error) {
	mapping := bleve.NewIndexMapping()
	if mapping.AddCustomDateTimeParser("tried", given.Parser) != nil {
		return nil, nil
	}
	field := bleve.NewDateTimeFieldMapping()
	field.DateFormat, field.Index, field.DocValues = "tried", false, false
	mapping.DefaultMapping.AddFieldMappingsAt("v", field)
	opened, err := bleve.NewUsing("", mapping, scorch.Name, scorch.Name, nil)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, opened.Close()) }()

	batch := opened.NewBatch()
	for number, text := range given.Texts {
		err = errors.Join(err, batch.Index(strconv.Itoa(number), map[string]any{"v": text}))
	}
	if err := errors.Join(err, opened.Batch(batch)); err != nil {
		return nil, err
	}
	return storedDates(opened, len(given.Texts))
}

func storedDates(opened bleve.Index, count int) ([][]any, error) {
	request := bleve.NewSearchRequestOptions(bleve.NewMatchAllQuery(), count, 0, false)
	request.Fields = []string{"v"}
	result, err := opened.Search(request)
	if err != nil {
		return nil, err
	}
	dates := make([][]any, count)
	for _, hit := range result.Hits {
		number, badID := strconv.Atoi(hit.ID)
		stored, err := opened.Document(hit.ID)
		if err := errors.Join(badID, err); err != nil {
			return nil, err
		}
		stored.VisitFields(func(field index.Field) {
			if date, ok := field.(index.DateTimeField); ok {
				if at, layout, err := date.DateTime(); err == nil {
					dates[number] = []any{at.UnixNano(), layout, hit.Fields["v"]}
				}
			}
		})
	}
	return dates, nil
}
