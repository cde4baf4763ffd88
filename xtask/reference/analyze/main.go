// Command analyze prints what Bleve makes of texts and records, for comparison with zap-analysis.
//
//	analyze tokens MAPPING ANALYZER   one JSON string a line in, its tokens out
//	analyze documents MAPPING         one JSON record a line in, its analysed document out
//	analyze parts                     the names in Bleve's registry
//	analyze languages                 zap-text's lang/lists.txt
//	analyze word-classes              the source of zap-text's unicode/word_classes.rs
//	analyze categories                the source of zap-text's unicode/categories.rs
//	analyze folding                   the source of zap-text's unicode/folding.rs
//	analyze combining                 the source of zap-text's unicode/combining.rs
package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"

	_ "github.com/blevesearch/bleve/v2/config"
	"github.com/blevesearch/bleve/v2/mapping"
)

func main() {
	out := bufio.NewWriterSize(os.Stdout, 1<<16)
	if err := errors.Join(run(os.Args[1:], out), out.Flush()); err != nil {
		fmt.Fprintln(os.Stderr, "analyze:", err)
		os.Exit(2)
	}
}

func run(args []string, out *bufio.Writer) error {
	switch {
	case len(args) == 3 && args[0] == "tokens":
		return printTokens(args[1], args[2], out)
	case len(args) == 2 && args[0] == "documents":
		return printDocuments(args[1], out)
	case len(args) == 1 && args[0] == "parts":
		return printParts(out)
	case len(args) == 1 && args[0] == "languages":
		return printLanguages(out)
	case len(args) == 1 && args[0] == "word-classes":
		printWordClasses(out)
	case len(args) == 1 && args[0] == "categories":
		printCategories(out)
	case len(args) == 1 && args[0] == "combining":
		printCombining(out)
	case len(args) == 1 && args[0] == "folding":
		printFolding(out)
	default:
		return errors.New("usage: tokens MAPPING ANALYZER | documents MAPPING | parts | languages | word-classes | categories | folding | combining")
	}
	return nil
}

func loadMapping(path string) (*mapping.IndexMappingImpl, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	loaded := mapping.NewIndexMapping()
	if err := json.Unmarshal(text, loaded); err != nil {
		return nil, err
	}
	return loaded, loaded.Validate()
}

// eachLine decodes every line of standard input as a T.
func eachLine[T any](visit func(T) error) error {
	lines := bufio.NewScanner(os.Stdin)
	lines.Buffer(nil, math.MaxInt32)
	for lines.Scan() {
		var value T
		if err := json.Unmarshal(lines.Bytes(), &value); err != nil {
			return err
		}
		if err := visit(value); err != nil {
			return err
		}
	}
	return lines.Err()
}

// printTokens prints a line for each text, with "TERM:POSITION:START:END " for each token,
// or with "PANIC" if Bleve cannot analyse it.
func printTokens(mappingPath, name string, out *bufio.Writer) error {
	loaded, err := loadMapping(mappingPath)
	if err != nil {
		return err
	}
	return eachLine(func(text string) error {
		defer func() {
			if recover() != nil {
				fmt.Fprintln(out, "PANIC")
			}
		}()
		tokens, err := loaded.AnalyzeText(name, []byte(text))
		for _, token := range tokens {
			fmt.Fprintf(out, "%s:%d:%d:%d ", escape(token.Term), token.Position, token.Start, token.End)
		}
		return errors.Join(err, out.WriteByte('\n'))
	})
}

// escape writes every byte but visible ASCII as %XX, since terms need not be UTF-8.
func escape(raw []byte) []byte {
	var escaped []byte
	for _, b := range raw {
		if b > ' ' && b < 0x7f && b != '%' {
			escaped = append(escaped, b)
		} else {
			escaped = fmt.Appendf(escaped, "%%%02X", b)
		}
	}
	return escaped
}
