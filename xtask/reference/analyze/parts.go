package main

import (
	"encoding/json"
	"io"
	"maps"
	"slices"

	"github.com/blevesearch/bleve/v2/registry"

	// The parts of the analysis tree that the package config leaves out.
	_ "github.com/blevesearch/bleve/v2/analysis/token/hierarchy"
	_ "github.com/blevesearch/bleve/v2/analysis/token/porter"
	_ "github.com/blevesearch/bleve/v2/analysis/token/snowball"
	_ "github.com/blevesearch/bleve/v2/analysis/tokenizer/letter"
)

// part is a name in Bleve's registry.
type part struct {
	// Section is the key under which a mapping's "analysis" defines parts of this kind.
	Section string `json:"section"`
	Name    string `json:"name"`
	// Ready says that a mapping can use it without giving it settings.
	Ready bool `json:"ready"`
	// Words are those of the token map of this name, if there is one.
	Words []string `json:"words,omitempty"`
}

// printParts prints everything that is registered for analysis, as a JSON array.
func printParts(out io.Writer) error {
	var parts []part
	add := func(section string, list func() (types, instances []string)) {
		types, instances := list()
		for _, name := range slices.Sorted(slices.Values(slices.Concat(types, instances))) {
			words, _ := registry.NewCache().TokenMapNamed(name)
			ready := slices.Contains(instances, name)
			parts = append(parts, part{section, name, ready, slices.Sorted(maps.Keys(words))})
		}
	}
	add("char_filters", registry.CharFilterTypesAndInstances)
	add("tokenizers", registry.TokenizerTypesAndInstances)
	add("token_maps", registry.TokenMapTypesAndInstances)
	add("token_filters", registry.TokenFilterTypesAndInstances)
	add("analyzers", registry.AnalyzerTypesAndInstances)
	add("date_time_parsers", registry.DateTimeParserTypesAndInstances)
	return json.NewEncoder(out).Encode(parts)
}
