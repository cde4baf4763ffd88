package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"

	"github.com/blevesearch/bleve/v2/analysis"
	"github.com/blevesearch/bleve/v2/document"
	index "github.com/blevesearch/bleve_index_api"
)

// A description is a document that is already split into tokens. xtask/src/description.rs
// writes these, one a line.
type description struct {
	ID         decodedBytes
	Values     []describedValue
	Composites []describedComposite
	Synonyms   []describedSynonym
	Nested     []description
}

type describedValue struct {
	Field          string
	Options        index.FieldIndexingOptions
	Type           string
	ArrayPositions []uint64 `json:"array_positions"`
	Content        decodedBytes
	Tokens         describedTokens
}

type describedTokens []struct {
	Term            decodedBytes
	Pos, Start, End int
}

type describedComposite struct {
	Field   string
	Options index.FieldIndexingOptions
	// The composite takes only the listed fields, or all but those.
	TakesListed bool `json:"takes_listed"`
	Listed      []string
}

type describedSynonym struct {
	Thesaurus     string
	Term, Synonym decodedBytes
}

// buildAnalysedCommand writes described documents as one segment.
func buildAnalysedCommand(flags *flag.FlagSet) func([]string) error {
	version := flags.Uint("version", latestVersion, "the ZAP version to write")
	chunkMode := flags.Uint("chunk-mode", 0, "the chunk mode, instead of the version's default")
	out := flags.String("o", "", "the segment to write")
	return single(func(path string) error {
		plugin, err := pluginFor(*version, *chunkMode)
		if err != nil {
			return err
		}
		documents, err := readDescriptions(path)
		if err != nil {
			return err
		}
		return writeSegment(plugin, documents, *out)
	})
}

func readDescriptions(path string) ([]index.Document, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	lines := json.NewDecoder(file)
	lines.DisallowUnknownFields()
	var documents []index.Document
	for lines.More() {
		var described description
		if err := lines.Decode(&described); err != nil {
			return nil, fmt.Errorf("%s: document %d: %w", path, len(documents)+1, err)
		}
		made := described.document()
		analyseDocument(made)
		documents = append(documents, made)
	}
	return documents, nil
}

func (d description) document() *document.Document {
	made := document.NewDocument(string(d.ID))
	for _, v := range d.Values {
		text := document.NewTextFieldCustom(v.Field, v.ArrayPositions, v.Content, v.Options, v.Tokens)
		made.AddField(typedField{text, v.Type})
	}
	for _, c := range d.Composites {
		included, excluded := c.Listed, []string(nil)
		if !c.TakesListed {
			included, excluded = excluded, included
		}
		made.AddField(document.NewCompositeFieldWithIndexingOptions(c.Field, !c.TakesListed, included, excluded, c.Options))
	}
	for _, s := range d.Synonyms {
		made.AddField(document.NewSynonymField(s.Thesaurus, verbatim{}, []string{string(s.Term)}, []string{string(s.Synonym)}))
	}
	for _, child := range d.Nested {
		made.AddNestedDocument(child.document())
	}
	return made
}

// Analyze makes the tokens an analyzer that ignores its input, so Bleve does the counting.
func (tokens describedTokens) Analyze([]byte) analysis.TokenStream {
	stream := make(analysis.TokenStream, len(tokens))
	for i, t := range tokens {
		stream[i] = &analysis.Token{Term: t.Term, Position: t.Pos, Start: t.Start, End: t.End}
	}
	return stream
}

// verbatim is an analyzer whose one token is its input.
type verbatim struct{}

func (verbatim) Analyze(input []byte) analysis.TokenStream {
	return analysis.TokenStream{{Term: input}}
}

// typedField is a text field that is stored under another type's letter.
type typedField struct {
	*document.TextField
	letter string
}

func (f typedField) EncodedFieldType() byte {
	if f.letter == "" {
		return f.TextField.EncodedFieldType()
	}
	return f.letter[0]
}
