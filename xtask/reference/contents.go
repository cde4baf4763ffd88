package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/blevesearch/bleve/v2"
	index "github.com/blevesearch/bleve_index_api"
)

// contentsCommand prints all that Bleve reads from an index, in a form that is the same for scorch
// and upside_down: the internal values that -internal names, each document, and each hit.
//
// It leaves out the field _id, which only scorch has, and sorts what has no order in upside_down.
func contentsCommand(flags *flag.FlagSet) func([]string) error {
	keys := flags.String("internal", "_mapping", "the keys of internal values, with commas between them")
	return single(func(path string) (err error) {
		opened, err := bleve.OpenUsing(path, map[string]any{"read_only": true})
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, opened.Close()) }()
		advanced, err := opened.Advanced()
		if err != nil {
			return err
		}
		reader, err := advanced.Reader()
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, reader.Close()) }()
		return printContents(reader, strings.Split(*keys, ","))
	})
}

func printContents(reader index.IndexReader, keys []string) error {
	for _, key := range keys {
		value, err := reader.GetInternal([]byte(key))
		if err != nil {
			return err
		}
		if err := report(map[string]any{"internal": key, "value": encodeBytes(value)}); err != nil {
			return err
		}
	}
	fields, err := reader.Fields()
	if err != nil {
		return err
	}
	fields = slices.DeleteFunc(fields, func(field string) bool { return field == "_id" })
	slices.Sort(fields)
	if err := printDocuments(reader, fields); err != nil {
		return err
	}
	for _, field := range fields {
		if err := printTerms(reader, field); err != nil {
			return err
		}
	}
	return nil
}

// byID holds what is to be printed of some documents.
type byID map[string]map[string]any

func (entries byID) sorted() []any {
	list := make([]any, 0, len(entries))
	for _, id := range slices.Sorted(maps.Keys(entries)) {
		entries[id]["id"] = encodeBytes([]byte(id))
		list = append(list, entries[id])
	}
	return list
}

func printDocuments(reader index.IndexReader, fields []string) error {
	all, err := reader.DocIDReaderAll()
	if err != nil {
		return err
	}
	defer all.Close()
	columns, err := reader.DocValueReader(fields)
	if err != nil {
		return err
	}
	documents := byID{}
	for {
		number, err := all.Next()
		if err != nil {
			return err
		}
		if number == nil {
			break
		}
		id, err := reader.ExternalID(number)
		if err != nil {
			return err
		}
		stored, err := storedByField(reader, id)
		if err != nil {
			return err
		}
		values, err := docValuesByField(columns, number)
		if err != nil {
			return err
		}
		documents[id] = map[string]any{"stored": stored, "doc_values": values}
	}
	for _, document := range documents.sorted() {
		if err := report(document); err != nil {
			return err
		}
	}
	return nil
}

func storedByField(reader index.IndexReader, id string) (map[string][]any, error) {
	document, err := reader.Document(id)
	if err != nil || document == nil {
		return nil, errors.Join(err, fmt.Errorf("document %q is not found by its id", id))
	}
	stored := map[string][]any{}
	document.VisitFields(func(field index.Field) {
		stored[field.Name()] = append(stored[field.Name()], map[string]any{
			"type":            string(rune(field.EncodedFieldType())),
			"array_positions": append([]uint64{}, field.ArrayPositions()...),
			"value":           encodeBytes(field.Value()),
		})
	})
	return stored, nil
}

// docValuesByField cuts terms at each byte ff, as scorch cannot help doing.
func docValuesByField(columns index.DocValueReader, number index.IndexInternalID) (map[string][]any, error) {
	pieces := map[string][][]byte{}
	err := columns.VisitDocValues(number, func(field string, term []byte) {
		pieces[field] = append(pieces[field], bytes.Split(bytes.Clone(term), []byte{0xff})...)
	})
	values := map[string][]any{}
	for field, list := range pieces {
		slices.SortFunc(list, bytes.Compare)
		for _, piece := range list {
			values[field] = append(values[field], encodeBytes(piece))
		}
	}
	return values, err
}

func printTerms(reader index.IndexReader, field string) error {
	dictionary, err := reader.FieldDict(field)
	if err != nil {
		return err
	}
	defer dictionary.Close()
	for {
		entry, err := dictionary.Next()
		if err != nil || entry == nil {
			return err
		}
		// Replacing an IPv4 address leaves the start of its term behind, which gives false hits.
		if entry.Count == 0 {
			continue
		}
		hits, err := hitsByID(reader, field, []byte(entry.Term))
		if err != nil {
			return err
		}
		if len(hits) == 0 {
			continue
		}
		line := map[string]any{"field": field, "term": encodeBytes([]byte(entry.Term)), "hits": hits.sorted()}
		if err := report(line); err != nil {
			return err
		}
	}
}

func hitsByID(reader index.IndexReader, field string, term []byte) (byID, error) {
	postings, err := reader.TermFieldReader(context.Background(), term, field, true, true, true)
	if err != nil {
		return nil, err
	}
	defer postings.Close()
	hits := byID{}
	for {
		hit, err := postings.Next(nil)
		if err != nil || hit == nil {
			return hits, err
		}
		id, err := reader.ExternalID(hit.ID)
		if err != nil {
			return nil, err
		}
		locations := []string{}
		for _, at := range hit.Vectors {
			locations = append(locations, fmt.Sprint(at.Field, at.ArrayPositions, at.Pos, at.Start, at.End))
		}
		slices.Sort(locations)
		hits[id] = map[string]any{"freq": hit.Freq, "locations": locations}
		if hit.Freq > 0 {
			hits[id]["norm_bits"] = math.Float32bits(float32(hit.Norm))
		}
	}
}
