package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/blevesearch/bleve/v2/document"
)

// description is a document in a form that does not depend on the order of a map's keys.
type description struct {
	ID     string        `json:"id"`
	Values []string      `json:"values"`
	Nested []description `json:"nested"`
}

// printDocuments prints a description of each record. A record's id is its _id, else its number.
func printDocuments(mappingPath string, out *bufio.Writer) error {
	loaded, err := loadMapping(mappingPath)
	if err != nil {
		return err
	}
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	number := 0
	return eachLine(func(record map[string]any) error {
		number++
		id, named := record["_id"].(string)
		if !named {
			id = strconv.Itoa(number)
		}
		delete(record, "_id")
		mapped := document.NewDocument(id)
		if err := loaded.MapDocument(mapped, record); err != nil {
			return err
		}
		return encoder.Encode(describe(mapped))
	})
}

func describe(mapped *document.Document) description {
	described := description{string(escape([]byte(mapped.ID()))), []string{}, []description{}}
	for _, field := range mapped.Fields {
		described.Values = append(described.Values, describeValue(field))
	}
	for _, child := range mapped.NestedDocuments {
		described.Nested = append(described.Nested, describe(child))
	}
	slices.Sort(described.Values)
	slices.SortFunc(described.Nested, func(a, b description) int {
		return slices.Compare([]byte(a.ID), []byte(b.ID))
	})
	return described
}

// describeValue gives the name, options and array positions, then whatever is stored and indexed.
func describeValue(field document.Field) string {
	options := field.Options()
	line := fmt.Appendf(nil, "%s %d", escape([]byte(field.Name())), uint64(options))
	for _, position := range field.ArrayPositions() {
		line = fmt.Appendf(line, "[%d]", position)
	}
	if options.IsStored() {
		line = fmt.Appendf(line, " %c=%s", field.EncodedFieldType(), escape(field.Value()))
	}
	if !options.IsIndexed() {
		return string(line)
	}
	field.Analyze()
	var tokens []string
	for term, occurrences := range field.AnalyzedTokenFrequencies() {
		escaped := escape([]byte(term))
		for _, at := range occurrences.Locations {
			tokens = append(tokens, fmt.Sprintf("%s:%d:%d:%d", escaped, at.Position, at.Start, at.End))
		}
		if !options.IncludeTermVectors() {
			tokens = append(tokens, string(escaped))
		}
	}
	slices.Sort(tokens)
	line = fmt.Appendf(line, " #%d", field.AnalyzedLength())
	for _, token := range tokens {
		line = fmt.Appendf(line, " %s", token)
	}
	return string(line)
}
