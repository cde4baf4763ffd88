package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/blevesearch/bleve/v2"
)

// requestsCommand answers each line of its last argument, a JSON search request, on one index or
// on an alias of several. It prints a line for each: Bleve's result, or {"error":TEXT} for a request
// that Bleve refuses, or {"unprintable":TEXT} for a result with a score that is not a number.
func requestsCommand(*flag.FlagSet) func([]string) error {
	return func(args []string) error {
		if len(args) < 2 {
			return errors.New("expected indexes and a file of requests")
		}
		requests, err := os.ReadFile(args[len(args)-1])
		if err != nil {
			return err
		}
		alias := bleve.NewIndexAlias()
		for _, path := range args[:len(args)-1] {
			index, err := bleve.OpenUsing(path, map[string]any{"read_only": true})
			if err != nil {
				return fmt.Errorf("%s: %w", path, err)
			}
			defer index.Close()
			alias.Add(index)
		}
		for line := range bytes.Lines(requests) {
			if err := report(printableAnswer(alias, line)); err != nil {
				return err
			}
		}
		return nil
	}
}

func printableAnswer(index bleve.Index, request []byte) any {
	result, err := answerRequest(index, request)
	if err != nil {
		return map[string]string{"error": err.Error()}
	}
	text, err := json.Marshal(result)
	if err != nil {
		return map[string]string{"unprintable": err.Error()}
	}
	return json.RawMessage(text)
}

// answerRequest validates a request first, as a server does. An alias carries on past an index that
// refuses the request; here that refuses it as a whole.
func answerRequest(index bleve.Index, text []byte) (*bleve.SearchResult, error) {
	var request bleve.SearchRequest
	if err := json.Unmarshal(text, &request); err != nil {
		return nil, err
	}
	if err := request.Validate(); err != nil {
		return nil, err
	}
	result, err := index.Search(&request)
	if err != nil {
		return nil, err
	}
	result.Request = nil
	return result, errors.Join(slices.Collect(maps.Values(result.Status.Errors))...)
}
