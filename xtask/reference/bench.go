package main

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"time"

	segment "github.com/blevesearch/scorch_segment_api/v2"
)

// These, and the work itself, match xtask/src/bench/reads.rs.
const (
	rounds        = 3
	openings      = 5_000
	randomReads   = 500_000
	frequent      = 1_000
	advancePasses = 5
	advanceStep   = 500
)

// A tally counts what was done and sums what was read.
type tally struct {
	Seconds    float64 `json:"seconds"`
	Operations uint64  `json:"operations"`
	Checksum   uint64  `json:"checksum"`
}

func (t *tally) count(value uint64) {
	t.Operations++
	t.Checksum += value
}

// A job is the part of a row that is timed.
type job func(*tally) error

// benchCommand times one row of `cargo xtask bench`, reusing all that Bleve lets it reuse.
func benchCommand(flags *flag.FlagSet) func([]string) error {
	row := flags.String("row", "all", "the row to time; all reads everything once, on all cores")
	return single(func(path string) error {
		opened, version, err := openSegment(path)
		if err != nil {
			return err
		}
		switch *row {
		case "all":
			return reportBest(1, readAll(opened))
		case "open":
			return reportBest(rounds, openOften(path, version))
		}
		work, err := prepare(opened, *row, "body")
		if err != nil {
			return err
		}
		return reportBest(rounds, work)
	})
}

func reportBest(rounds int, work job) error {
	best := tally{Seconds: math.Inf(1)}
	for range rounds {
		var round tally
		start := time.Now()
		if err := work(&round); err != nil {
			return err
		}
		if round.Seconds = time.Since(start).Seconds(); round.Seconds < best.Seconds {
			best = round
		}
	}
	return report(best)
}

// prepare lists the terms that a row needs, which is not timed, and returns the rest.
func prepare(opened segment.Segment, row, field string) (job, error) {
	dictionary, err := opened.Dictionary(field)
	if err != nil {
		return nil, err
	}
	switch row {
	case "terms":
		return scanTerms(dictionary), nil
	case "stored":
		return readStored(opened, randomReads, func(n uint64) uint64 { return pick(n, opened.Count()) }), nil
	case "doc-values":
		return scanDocValues(opened, field), nil
	case "advance":
		terms, err := termsIn(dictionary, frequent)
		return advance(dictionary, terms), err
	case "lookup":
		terms, err := termsIn(dictionary, 1)
		return lookUp(dictionary, terms), err
	case "docs", "frequencies", "locations":
		terms, err := termsIn(dictionary, 1)
		return scanPostings(dictionary, terms, row != "docs", row == "locations"), err
	}
	return nil, fmt.Errorf("there is no row %q", row)
}

// pick returns the nth of a sequence that jumps about below limit.
func pick(n, limit uint64) uint64 {
	mixed := n * 0x9e3779b97f4a7c15
	return ((mixed ^ mixed>>32) * 0x9e3779b97f4a7c15 >> 32) % limit
}

// sample stands for bytes in a checksum, at a cost that does not grow with them.
func sample[Bytes string | []byte](bytes Bytes) uint64 {
	if len(bytes) == 0 {
		return 0
	}
	return uint64(len(bytes)) + uint64(bytes[len(bytes)-1])<<8
}

func termsIn(dictionary segment.TermDictionary, leastDocs uint64) (terms [][]byte, err error) {
	entries := dictionary.AutomatonIterator(nil, nil, nil)
	for {
		entry, err := entries.Next()
		if entry == nil || err != nil {
			return terms, err
		}
		if entry.Count >= leastDocs {
			terms = append(terms, []byte(entry.Term))
		}
	}
}

func openOften(path string, version uint) job {
	plugin := versions[version].plugin
	return func(t *tally) error {
		for range openings {
			opened, err := plugin.Open(path)
			if err != nil {
				return err
			}
			t.count(opened.Count())
			if err := opened.Close(); err != nil {
				return err
			}
		}
		return nil
	}
}

func lookUp(dictionary segment.TermDictionary, terms [][]byte) job {
	var picked [][]byte
	for n := uint64(0); n < randomReads && len(terms) > 0; n++ {
		picked = append(picked, slices.Clone(terms[pick(n, uint64(len(terms)))]))
	}
	return func(t *tally) (err error) {
		var list segment.PostingsList
		for _, term := range picked {
			if list, err = dictionary.PostingsList(term, nil, list); err != nil {
				return err
			}
			t.count(list.Count())
		}
		return nil
	}
}

func scanTerms(dictionary segment.TermDictionary) job {
	return func(t *tally) error {
		entries := dictionary.AutomatonIterator(nil, nil, nil)
		entry, err := entries.Next()
		for ; entry != nil && err == nil; entry, err = entries.Next() {
			t.count(sample(entry.Term) + entry.Count)
		}
		return err
	}
}

// A walker opens one term's hits after another in the same memory.
type walker struct {
	dictionary                   segment.TermDictionary
	withFrequency, withLocations bool
	list                         segment.PostingsList
	hits                         segment.PostingsIterator
}

func (w *walker) open(term []byte) (err error) {
	if w.list, err = w.dictionary.PostingsList(term, nil, w.list); err == nil {
		w.hits = w.list.Iterator(w.withFrequency, w.withFrequency, w.withLocations, w.hits)
	}
	return err
}

func (w *walker) scan(t *tally) error {
	hit, err := w.hits.Next()
	for ; hit != nil && err == nil; hit, err = w.hits.Next() {
		t.count(hit.Number())
		if w.withFrequency {
			t.Checksum += hit.Frequency()
		}
		if w.withLocations {
			for _, at := range hit.Locations() {
				t.Checksum += at.Pos() + at.Start() + at.End()
			}
		}
	}
	return err
}

func scanPostings(dictionary segment.TermDictionary, terms [][]byte, withFrequency, withLocations bool) job {
	w := walker{dictionary: dictionary, withFrequency: withFrequency, withLocations: withLocations}
	return func(t *tally) (err error) {
		for i := 0; i < len(terms) && err == nil; i++ {
			if err = w.open(terms[i]); err == nil {
				err = w.scan(t)
			}
		}
		return err
	}
}

func advance(dictionary segment.TermDictionary, terms [][]byte) job {
	w := walker{dictionary: dictionary, withFrequency: true}
	return func(t *tally) error {
		for pass := range uint64(advancePasses) {
			for _, term := range terms {
				if err := w.open(term); err != nil {
					return err
				}
				hit, err := w.hits.Advance(pass * advanceStep / advancePasses)
				for ; hit != nil && err == nil; hit, err = w.hits.Advance(hit.Number() + advanceStep) {
					t.count(hit.Number() + hit.Frequency())
				}
				if err != nil {
					return err
				}
			}
		}
		return nil
	}
}

func readStored(opened segment.Segment, count uint64, nth func(uint64) uint64) job {
	return func(t *tally) (err error) {
		visit := func(_ string, _ byte, value []byte, _ []uint64) bool {
			t.Checksum += sample(value)
			return true
		}
		for n := uint64(0); n < count && err == nil; n++ {
			t.Operations++
			err = opened.VisitStoredFields(nth(n), visit)
		}
		return err
	}
}

func scanDocValues(opened segment.Segment, field string) job {
	return func(t *tally) error {
		visitable, fields := opened.(segment.DocValueVisitable), []string{field}
		available, err := visitable.VisitableDocValueFields()
		if !slices.Contains(available, field) {
			return err
		}
		var state segment.DocVisitState
		var sum uint64
		visit := func(_ string, term []byte) { sum += sample(term) }
		for doc := uint64(0); doc < opened.Count() && err == nil; doc++ {
			if state, err = visitable.VisitDocValues(doc, fields, visit, state); sum > 0 {
				t.count(sum)
				sum = 0
			}
		}
		return err
	}
}

// readAll shares out the stored documents and each field's postings and doc values among the cores.
func readAll(opened segment.Segment) job {
	var jobs []job
	for _, field := range opened.Fields() {
		jobs = append(jobs, func(t *tally) error { return scanField(opened, field, t) })
		jobs = append(jobs, scanDocValues(opened, field))
	}
	jobs = append(jobs, readStored(opened, opened.Count(), func(n uint64) uint64 { return n }))
	return func(t *tally) error {
		parts, err := mapInParallel(jobs, func(_ int, work job) (part tally, err error) {
			err = work(&part)
			return part, err
		})
		for _, part := range parts {
			t.Operations += part.Operations
			t.Checksum += part.Checksum
		}
		return err
	}
}

// scanField reads every hit of a field with its locations. Listing terms without counts is faster.
func scanField(opened segment.Segment, field string, t *tally) error {
	dictionary, err := opened.Dictionary(field)
	if err != nil {
		return err
	}
	w := walker{dictionary: dictionary, withFrequency: true, withLocations: true}
	entries := dictionary.(interface {
		AutomatonIteratorOmitCount(segment.Automaton, []byte, []byte) segment.DictionaryIterator
	}).AutomatonIteratorOmitCount(nil, nil, nil)
	for {
		entry, err := entries.Next()
		if entry == nil || err != nil {
			return err
		}
		if err := w.open([]byte(entry.Term)); err != nil {
			return err
		}
		if err := w.scan(t); err != nil {
			return err
		}
	}
}
