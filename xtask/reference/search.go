package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"strings"
	"time"

	"github.com/blevesearch/bleve/v2"
)

// searchCommand runs each line of a file as a query string, and prints a JSON line for each:
// {"total":N,"hits":[{"id":ID,"score":S}]} by score and then id, or {"error":TEXT}.
// A line that starts with {"facets" or {"query" is a JSON request, with its own order and facets.
func searchCommand(flags *flag.FlagSet) func([]string) error {
	limit := flags.Int("limit", 10, "the most hits to print for a query")
	rounds := flags.Int("rounds", 0, `also time this many runs of each query, and print the best as "seconds"`)
	return func(args []string) error {
		if len(args) != 2 {
			return fmt.Errorf("expected an index and a file of queries, found %d arguments", len(args))
		}
		queries, err := os.ReadFile(args[1])
		if err != nil {
			return err
		}
		index, err := bleve.OpenUsing(args[0], map[string]any{"read_only": true})
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		defer index.Close()
		for line := range strings.Lines(string(queries)) {
			answer, err := searchFor(index, strings.TrimSuffix(line, "\n"), *limit, *rounds)
			if err != nil {
				answer = map[string]any{"error": err.Error()}
			}
			if err := report(answer); err != nil {
				return err
			}
		}
		return nil
	}
}

func searchFor(index bleve.Index, query string, limit, rounds int) (map[string]any, error) {
	isRequest := strings.HasPrefix(query, `{"facets"`) || strings.HasPrefix(query, `{"query"`)
	newRequest := func() (request *bleve.SearchRequest, err error) {
		if isRequest {
			err = json.Unmarshal([]byte(query), &request)
			return request, err
		}
		return bleve.NewSearchRequestOptions(bleve.NewQueryStringQuery(query), limit, 0, false), nil
	}
	request, err := newRequest()
	if err != nil {
		return nil, err
	}
	if !isRequest {
		request.SortBy([]string{"-_score", "_id"})
	}
	result, err := index.Search(request)
	if err != nil {
		return nil, err
	}
	hits := make([]map[string]any, len(result.Hits))
	for i, hit := range result.Hits {
		hits[i] = map[string]any{"id": hit.ID, "score": hit.Score}
		if math.IsNaN(hit.Score) || math.IsInf(hit.Score, 0) {
			hits[i]["score"] = nil // JSON has no such numbers.
		}
	}
	answer := map[string]any{"total": result.Total, "hits": hits}
	for _, facet := range result.Facets {
		terms := []string{}
		for _, term := range facet.Terms.Terms() {
			terms = append(terms, fmt.Sprint(term.Term, " ", term.Count))
		}
		answer["facet"] = terms
	}

	// Timed runs of a query string sort by score alone, which spares Bleve reading the id of every match.
	best := math.Inf(1)
	for range rounds {
		start := time.Now()
		request, _ := newRequest() // It was read without an error above.
		if _, err := index.Search(request); err != nil {
			return nil, err
		}
		best = min(best, time.Since(start).Seconds())
		answer["seconds"] = best
	}
	return answer, nil
}
