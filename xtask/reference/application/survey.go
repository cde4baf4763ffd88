package main

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"strconv"

	"github.com/blevesearch/bleve/v2"
	"github.com/blevesearch/bleve/v2/search/query"
)

// More than there are documents or terms.
const everything = 10000

// survey prints an object whose keys start with what they describe: "count", "document ID",
// "facet FIELD", "search QUERY", "internal KEY" or "file PATH".
func (app *application) survey() error {
	seen := map[string]any{}
	for _, look := range []func(map[string]any) error{app.seeDocuments, app.seeHits, app.seeState} {
		if err := look(seen); err != nil {
			return err
		}
	}
	return json.NewEncoder(os.Stdout).Encode(seen)
}

// newestFirst sorts by doc values, which also tell a document's step if nothing is stored.
func newestFirst(q query.Query) *bleve.SearchRequest {
	request := bleve.NewSearchRequestOptions(q, everything, 0, false)
	request.SortBy([]string{"-step", "_id"})
	return request
}

// fetchesAnother tells whether Bleve may show another document's stored values for this id. It
// takes the first with that term in `_id`, and the order within a batch is random.
func (app *application) fetchesAnother(id string) bool {
	_, err := strconv.Atoi(id)
	return app.kind == pages{} && err == nil
}

func (app *application) seeDocuments(seen map[string]any) error {
	request := newestFirst(bleve.NewMatchAllQuery())
	request.Fields = []string{"*"}
	for _, field := range app.facets() {
		request.AddFacet(field, bleve.NewFacetRequest(field, everything))
	}
	result, err := app.index.Search(request)
	if err != nil {
		return err
	}
	for _, hit := range result.Hits {
		key := "document " + hit.ID
		if seen[key] != nil {
			return fmt.Errorf("the id %q is live twice", hit.ID)
		}
		if app.fetchesAnother(hit.ID) {
			hit.Fields = nil
		}
		seen[key] = map[string]any{"step": fmt.Sprintf("%x", hit.Sort[0]), "stored": hit.Fields}
	}
	for field, facet := range result.Facets {
		seen["facet "+field] = facet
	}
	seen["count"], err = app.index.DocCount()
	return err
}

func (app *application) seeHits(seen map[string]any) error {
	for _, text := range app.queries() {
		request := newestFirst(bleve.NewQueryStringQuery(text))
		request.Highlight = bleve.NewHighlight()
		result, err := app.index.Search(request)
		if err != nil {
			return fmt.Errorf("%s: %w", text, err)
		}
		hits := []any{}
		for _, hit := range result.Hits {
			if app.fetchesAnother(hit.ID) {
				hit.Fragments = nil
			}
			hits = append(hits, []any{hit.ID, hit.Fragments})
		}
		seen["search "+text] = hits
	}
	return nil
}

func (app *application) seeState(seen map[string]any) error {
	digest := func(content []byte) string {
		return fmt.Sprintf("%d bytes, SHA-256 %x", len(content), sha256.Sum256(content))
	}
	for _, key := range []string{"_mapping", buildKey, stepKey, stateKey, pendingKey} {
		value, err := app.index.GetInternal([]byte(key))
		if err != nil {
			return err
		}
		if value != nil {
			seen[fmt.Sprintf("internal %q", key)] = digest(value)
		}
	}
	sideFiles, err := readTree(app.path, isSideFile)
	for path, content := range sideFiles {
		seen["file "+path] = digest(content)
	}
	return err
}
