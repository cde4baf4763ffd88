// Command reference reads and writes ZAP segments with Bleve itself, so that `cargo xtask` can
// compare this workspace with it.
//
//	reference dump SEGMENT
//	reference bench [-row NAME] SEGMENT
//	reference build [-version N] [-mapping FILE] [-id-field NAME] [-batch N] -o OUT RECORDS
//	reference build-analysed [-version N] [-chunk-mode N] -o OUT DOCUMENTS
//	reference merge [-chunk-mode N] [-delete JSON] -o OUT SEGMENT...
//	reference index [-version N | -upside-down] [-mapping FILE] [-batch N] [-update] [-merge] -o INDEX OPERATIONS
//	reference contents [-internal KEYS] INDEX
//	reference search [-limit N] [-rounds N] INDEX QUERIES
//	reference requests INDEX... REQUESTS
//	reference bolt-list FILE
//	reference bolt-change [-page-size N] [-seed N] FILE
//	reference churn [-window N] INDEX
//	reference turn [-create VERSION] [-mapping FILE] [-read-only] INDEX
//	reference commits [-mapping FILE] [-batch N] -o INDEX RECORDS
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
)

// A command declares its flags and returns what to run on the arguments that follow them.
type command func(flags *flag.FlagSet) func(args []string) error

var commands = map[string]command{
	"bench":          benchCommand,
	"bolt-change":    boltChangeCommand,
	"bolt-list":      boltListCommand,
	"build":          buildCommand,
	"build-analysed": buildAnalysedCommand,
	"churn":          churnCommand,
	"commits":        commitsCommand,
	"contents":       contentsCommand,
	"dump":           dumpCommand,
	"index":          indexCommand,
	"merge":          mergeCommand,
	"requests":       requestsCommand,
	"search":         searchCommand,
	"turn":           turnCommand,
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "reference:", err)
		os.Exit(2)
	}
}

func run(args []string) error {
	if len(args) == 0 || commands[args[0]] == nil {
		return fmt.Errorf("expected one of the commands %v", slices.Sorted(maps.Keys(commands)))
	}
	flags := flag.NewFlagSet(args[0], flag.ExitOnError)
	action := commands[args[0]](flags)
	if err := flags.Parse(args[1:]); err != nil {
		return err
	}
	if flags.NArg() == 0 {
		return fmt.Errorf("%s needs an input file", args[0])
	}
	return action(flags.Args())
}

// single adapts an action on one file to a command's list of arguments.
func single(action func(path string) error) func(args []string) error {
	return func(args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("expected one input file, found %d", len(args))
		}
		return action(args[0])
	}
}

// report prints a command's result as one JSON line.
func report(result any) error {
	return json.NewEncoder(os.Stdout).Encode(result)
}
