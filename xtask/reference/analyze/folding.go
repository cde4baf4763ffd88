package main

import (
	"fmt"
	"io"
	"unicode"
	"unicode/utf8"

	"github.com/blevesearch/bleve/v2/analysis/char/asciifolding"
)

// printFolding prints a Rust table of the characters that the asciifolding filter changes.
func printFolding(out io.Writer) {
	fmt.Fprintf(out, header, "folding")
	fmt.Fprint(out, "//!\n//! The data is Bleve's, which has it from Apache Lucene.\n")
	fmt.Fprint(out, "\n#[rustfmt::skip]\npub(super) static FOLDING: &[(char, &str)] = &[\n")
	filter, line := asciifolding.New(), "   "
	for r := rune(0); r <= unicode.MaxRune; r++ {
		folded := string(filter.Filter([]byte(string(r))))
		if folded == string(r) {
			continue
		}
		entry := fmt.Sprintf(" ('%c',%q),", r, folded)
		if utf8.RuneCountInString(line+entry) > 100 {
			fmt.Fprintln(out, line)
			line = "   "
		}
		line += entry
	}
	fmt.Fprintf(out, "%s\n];\n", line)
}
