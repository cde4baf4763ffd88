// Command old searches an index with an old release of Bleve: 2.3.10, or 1.0.14 under the tag v1.
//
//	old INDEX QUERIES
//
// It prints what `reference search -limit 1000` prints.
package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "old:", err)
		os.Exit(2)
	}
}

func run(args []string) error {
	if len(args) != 2 {
		return fmt.Errorf("expected an index and a file of queries, found %d arguments", len(args))
	}
	queries, err := os.ReadFile(args[1])
	if err != nil {
		return err
	}
	index, err := open(args[0])
	if err != nil {
		return err
	}
	for query := range strings.Lines(string(queries)) {
		request := newRequest(newQuery(strings.TrimSuffix(query, "\n")))
		request.Size = 1000
		request.SortBy([]string{"-_score", "_id"})
		result, err := index.Search(request)
		if err != nil {
			return err
		}
		hits := []any{}
		for _, hit := range result.Hits {
			hits = append(hits, map[string]any{"id": hit.ID, "score": hit.Score})
		}
		answer := map[string]any{"total": result.Total, "hits": hits}
		if err := json.NewEncoder(os.Stdout).Encode(answer); err != nil {
			return err
		}
	}
	return index.Close()
}
