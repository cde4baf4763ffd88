package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"

	segment "github.com/blevesearch/scorch_segment_api/v2"
)

type documentLine struct {
	Doc    uint64        `json:"doc"`
	ID     any           `json:"id"`
	Parent *uint64       `json:"parent,omitempty"`
	Stored []storedValue `json:"stored"`
}

type storedValue struct {
	Field          string   `json:"field"`
	Type           string   `json:"type"`
	ArrayPositions []uint64 `json:"array_positions"`
	Value          any      `json:"value"`
}

type termLine struct {
	Field    string    `json:"field"`
	Term     any       `json:"term"`
	Postings []posting `json:"postings"`
}

type posting struct {
	Doc       uint64     `json:"doc"`
	Freq      uint64     `json:"freq"`
	NormBits  uint32     `json:"norm_bits"`
	Locations []location `json:"locations"`
}

type location struct {
	Field          string   `json:"field"`
	Pos            uint64   `json:"pos"`
	Start          uint64   `json:"start"`
	End            uint64   `json:"end"`
	ArrayPositions []uint64 `json:"array_positions"`
}

type docValuesLine struct {
	Field     string `json:"field"`
	Doc       uint64 `json:"doc"`
	DocValues []any  `json:"doc_values"`
}

type thesaurusLine struct {
	Thesaurus string    `json:"thesaurus"`
	Term      any       `json:"term"`
	Synonyms  []synonym `json:"synonyms"`
}

type synonym struct {
	Term any    `json:"term"`
	Doc  uint32 `json:"doc"`
}

// dumpCommand prints all that Bleve reads from a segment, in the format of `zap dump`.
func dumpCommand(*flag.FlagSet) func([]string) error {
	return single(func(path string) error {
		opened, _, err := openSegment(path)
		if err != nil {
			return err
		}
		out := bufio.NewWriterSize(os.Stdout, 1<<16)
		lines := json.NewEncoder(out)
		lines.SetEscapeHTML(false)
		return errors.Join(dumper{opened, lines}.all(), out.Flush())
	})
}

type dumper struct {
	segment segment.Segment
	lines   *json.Encoder
}

func (d dumper) all() error {
	for doc := range d.segment.Count() {
		if err := d.document(doc); err != nil {
			return fmt.Errorf("document %d: %w", doc, err)
		}
	}
	fields := slices.Sorted(slices.Values(d.segment.Fields()))
	if d.segment.Count() == 0 && !slices.Contains(fields, "_id") {
		// Version 16 loses the first field of its own empty segments, then panics on the last.
		return nil
	}
	for _, part := range []func(field string) error{d.terms, d.docValues, d.thesaurus} {
		for _, field := range fields {
			if err := part(field); err != nil {
				return fmt.Errorf("field %q: %w", field, err)
			}
		}
	}
	return nil
}

// copyPositions keeps positions that the reader will overwrite, and makes none print as [].
func copyPositions(positions []uint64) []uint64 {
	return append([]uint64{}, positions...)
}

func (d dumper) document(doc uint64) error {
	id, err := d.segment.DocID(doc)
	if err != nil {
		return err
	}
	line := documentLine{Doc: doc, ID: encodeBytes(id), Stored: []storedValue{}}
	if nested, ok := d.segment.(segment.NestedSegment); ok {
		// The chain starts with the document itself.
		if chain := nested.Ancestors(doc, nil); len(chain) > 1 {
			parent := uint64(chain[1])
			line.Parent = &parent
		}
	}
	err = d.segment.VisitStoredFields(doc, func(field string, kind byte, value []byte, positions []uint64) bool {
		if field != "_id" {
			stored := storedValue{field, string(rune(kind)), copyPositions(positions), encodeBytes(value)}
			line.Stored = append(line.Stored, stored)
		}
		return true
	})
	if err != nil {
		return err
	}
	return d.lines.Encode(line)
}

func (d dumper) terms(field string) error {
	dictionary, err := d.segment.Dictionary(field)
	if err != nil {
		return err
	}
	entries := dictionary.AutomatonIterator(nil, nil, nil)
	for {
		entry, err := entries.Next()
		if entry == nil || err != nil {
			return err
		}
		term := []byte(entry.Term)
		postings, err := readPostings(dictionary, term)
		if err != nil {
			return fmt.Errorf("term %q: %w", term, err)
		}
		if err := d.lines.Encode(termLine{field, encodeBytes(term), postings}); err != nil {
			return err
		}
	}
}

func readPostings(dictionary segment.TermDictionary, term []byte) ([]posting, error) {
	list, err := dictionary.PostingsList(term, nil, nil)
	if err != nil {
		return nil, err
	}
	postings := make([]posting, 0, list.Count())
	hits := list.Iterator(true, true, true, nil)
	for {
		hit, err := hits.Next()
		if hit == nil || err != nil {
			return postings, err
		}
		read := posting{Doc: hit.Number(), Freq: hit.Frequency(), Locations: []location{}}
		if read.Freq > 0 {
			read.NormBits = math.Float32bits(float32(hit.Norm()))
		}
		for _, at := range hit.Locations() {
			positions := copyPositions(at.ArrayPositions())
			read.Locations = append(read.Locations, location{at.Field(), at.Pos(), at.Start(), at.End(), positions})
		}
		postings = append(postings, read)
	}
}

func (d dumper) docValues(field string) error {
	visitable := d.segment.(segment.DocValueVisitable)
	// Version 17 panics if it is asked for doc values in a segment that has none.
	available, err := visitable.VisitableDocValueFields()
	if err != nil || !slices.Contains(available, field) {
		return err
	}
	fields := []string{field}
	var state segment.DocVisitState
	for doc := range d.segment.Count() {
		var terms []any
		state, err = visitable.VisitDocValues(doc, fields, func(_ string, term []byte) {
			terms = append(terms, encodeBytes(term))
		}, state)
		if err == nil && len(terms) > 0 {
			err = d.lines.Encode(docValuesLine{field, doc, terms})
		}
		if err != nil {
			return fmt.Errorf("doc values of document %d: %w", doc, err)
		}
	}
	return nil
}

func (d dumper) thesaurus(name string) error {
	owner, ok := d.segment.(segment.ThesaurusSegment)
	if !ok {
		return nil
	}
	thesaurus, err := owner.Thesaurus(name)
	if err != nil {
		return err
	}
	entries := thesaurus.AutomatonIterator(nil, nil, nil)
	for {
		entry, err := entries.Next()
		if entry == nil || err != nil {
			return err
		}
		term := []byte(entry.Term)
		synonyms, err := readSynonyms(thesaurus, term)
		if err != nil {
			return fmt.Errorf("synonyms of %q: %w", term, err)
		}
		if err := d.lines.Encode(thesaurusLine{name, encodeBytes(term), synonyms}); err != nil {
			return err
		}
	}
}

func readSynonyms(thesaurus segment.Thesaurus, term []byte) ([]synonym, error) {
	list, err := thesaurus.SynonymsList(term, nil, nil)
	if err != nil {
		return nil, err
	}
	synonyms := []synonym{}
	found := list.Iterator(nil)
	for {
		next, err := found.Next()
		if next == nil || err != nil {
			return synonyms, err
		}
		synonyms = append(synonyms, synonym{encodeBytes([]byte(next.Term())), next.Number()})
	}
}
