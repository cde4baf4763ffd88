// Command application keeps a Bleve index in the ways that real programs do, so that
// `cargo xtask interop application` can try our rewrites on it.
//
//	application -kind KIND [-seed N] [-read-only] INDEX ACTION...
//
// It opens INDEX, or creates it, and does each action with the index open:
//
//	write=FIRST-LAST  apply these steps of the seeded history, one batch each
//	merge             merge all segments
//	backup=FOLDER     make an online backup, over any earlier one
//	copy=FOLDER       copy the files as they are at this moment
//	survey            print all that the application can see, as one JSON line
//
// go.mod names the newest release of Bleve. For another, build with -modfile=releases/RELEASE.mod.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"

	"github.com/blevesearch/bleve/v2"
)

// An application is one kind of program with its index open.
type application struct {
	kind
	seed  int64
	path  string
	index bleve.Index
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "application:", err)
		os.Exit(2)
	}
}

func run() (err error) {
	name := flag.String("kind", "", "issues, dashboards, files or pages")
	seed := flag.Int64("seed", 1, "the seed of the history")
	readOnly := flag.Bool("read-only", false, "leave the index's files as they are")
	flag.Parse()
	if kinds[*name] == nil || flag.NArg() < 2 {
		return errors.New("expected -kind, an index and actions")
	}
	app := &application{kind: kinds[*name], seed: *seed, path: flag.Arg(0)}
	if err := app.open(*readOnly); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, app.index.Close()) }()
	for _, action := range flag.Args()[1:] {
		if err := app.do(action); err != nil {
			return fmt.Errorf("%s: %w", action, err)
		}
	}
	return nil
}

func (app *application) do(action string) error {
	switch verb, argument, _ := strings.Cut(action, "="); verb {
	case "write":
		var first, last int
		_, err := fmt.Sscanf(argument, "%d-%d", &first, &last)
		for step := first; step <= last && err == nil; step++ {
			err = app.write(step)
		}
		return err
	case "merge":
		return app.merge()
	case "backup":
		return app.backUp(argument)
	case "copy":
		return app.copyRunning(argument)
	case "survey":
		return app.survey()
	default:
		return errors.New("no such action")
	}
}
