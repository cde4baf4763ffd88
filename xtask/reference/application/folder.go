package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/blevesearch/bleve/v2"
	"github.com/blevesearch/bleve/v2/index/scorch"
	"github.com/blevesearch/bleve/v2/index/scorch/mergeplan"
)

const (
	// Gitea deletes an index that lacks this file.
	versionFile = "rupture_meta.json"
	// Each step appends to this file, in place.
	journalFile = "state/journal.log"
	rootFile    = "store/root.bolt"
)

// A tree has the content of each file by its path. A folder's path ends in a slash.
type tree map[string][]byte

var firstSideFiles = tree{
	versionFile:            []byte(`{"version":4}`),
	journalFile:            nil,
	".instance":            {0, 0xff, '\n'},
	"state/spool/":         nil,
	"state/naïve name.zap": []byte("no segment"),
}

func (app *application) open(readOnly bool) (err error) {
	if _, err := os.Stat(app.path); errors.Is(err, fs.ErrNotExist) && !readOnly {
		if err := app.create(); err != nil {
			return err
		}
	}
	if _, err := os.Stat(filepath.Join(app.path, versionFile)); err != nil {
		return fmt.Errorf("the index would be deleted and built again: %w", err)
	}
	app.index, err = bleve.OpenUsing(app.path, map[string]any{
		"read_only": readOnly,
		// Bleve merges only on request, so that a seed always gives the same segments.
		"scorchMergePlanOptions": map[string]any{"MaxSegmentsPerTier": 1 << 20, "FloorSegmentSize": 1},
	})
	return err
}

func (app *application) create() error {
	indexMapping, err := app.mapping()
	if err != nil {
		return err
	}
	index, err := bleve.New(app.path, indexMapping)
	if err != nil {
		return err
	}
	err = index.SetInternal([]byte(buildKey), []byte(`{"version":"1.0.0"}`))
	return errors.Join(err, index.Close(), firstSideFiles.save(app.path))
}

func (app *application) merge() error {
	engine, err := app.index.Advanced()
	if err != nil {
		return err
	}
	options := &mergeplan.SingleSegmentMergePlanOptions
	if err := engine.(*scorch.Scorch).ForceMerge(context.Background(), options); err != nil {
		return err
	}
	// Unlike a merge, a batch returns only once its snapshot is on disk.
	return app.index.Batch(app.index.NewBatch())
}

// backUp adds the side files itself, as Bleve copies only its own.
func (app *application) backUp(folder string) error {
	if err := app.index.(bleve.IndexCopyable).CopyTo(bleve.FileSystemDirectory(folder)); err != nil {
		return err
	}
	files, err := readTree(app.path, isSideFile)
	if err != nil {
		return err
	}
	return files.save(folder)
}

// copyRunning copies the open index as a snapshot of the file system would. Bleve commits and
// deletes files in the background, so it reads again until nothing has moved meanwhile.
func (app *application) copyRunning(folder string) error {
	for range 100 {
		before, err := os.ReadFile(filepath.Join(app.path, rootFile))
		if err != nil {
			return err
		}
		files, err := readTree(app.path, func(string) bool { return true })
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		if err == nil && bytes.Equal(before, files[rootFile]) {
			return files.save(folder)
		}
	}
	return errors.New("the index never came to rest")
}

func (app *application) appendToJournal(line string) error {
	file, err := os.OpenFile(filepath.Join(app.path, journalFile), os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(file, line)
	return errors.Join(err, file.Close())
}

func isSideFile(path string) bool {
	return path != "index_meta.json" && !strings.HasPrefix(path, "store/")
}

func readTree(folder string, wanted func(path string) bool) (tree, error) {
	files, disk := tree{}, os.DirFS(folder)
	return files, fs.WalkDir(disk, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || path == ".":
		case entry.IsDir() && wanted(path+"/"):
			files[path+"/"] = nil
		case !entry.IsDir() && wanted(path):
			files[path], err = fs.ReadFile(disk, path)
		}
		return err
	})
}

func (files tree) save(folder string) error {
	for path, content := range files {
		parent, name := filepath.Split(path)
		err := os.MkdirAll(filepath.Join(folder, parent), 0o700)
		if err == nil && name != "" {
			err = os.WriteFile(filepath.Join(folder, path), content, 0o600)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
