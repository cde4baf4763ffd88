package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	_ "unsafe" // for go:linkname

	"github.com/blevesearch/bleve/v2/index/scorch"
	index "github.com/blevesearch/bleve_index_api"
	segment "github.com/blevesearch/scorch_segment_api/v2"
	v11 "github.com/blevesearch/zapx/v11"
	v12 "github.com/blevesearch/zapx/v12"
	v13 "github.com/blevesearch/zapx/v13"
	v14 "github.com/blevesearch/zapx/v14"
	v15 "github.com/blevesearch/zapx/v15"
	v16 "github.com/blevesearch/zapx/v16"
	v17 "github.com/blevesearch/zapx/v17"
)

const latestVersion = 17

// Version 11 alone does not export its setting.
//
//go:linkname v11ChunkFactor github.com/blevesearch/zapx/v11.defaultChunkFactor
var v11ChunkFactor uint32

var versions = map[uint]struct {
	plugin    scorch.SegmentPlugin
	chunkMode *uint32
}{
	11: {&v11.ZapPlugin{}, &v11ChunkFactor},
	12: {&v12.ZapPlugin{}, &v12.DefaultChunkMode},
	13: {&v13.ZapPlugin{}, &v13.DefaultChunkMode},
	14: {&v14.ZapPlugin{}, &v14.DefaultChunkMode},
	15: {&v15.ZapPlugin{}, &v15.DefaultChunkMode},
	16: {&v16.ZapPlugin{}, &v16.DefaultChunkMode},
	17: {&v17.ZapPlugin{}, &v17.DefaultChunkMode},
}

// pluginFor returns the code for a version. A chunk mode of 0 keeps the version's default.
func pluginFor(version, chunkMode uint) (scorch.SegmentPlugin, error) {
	known, ok := versions[version]
	if !ok {
		return nil, fmt.Errorf("there is no ZAP version %d", version)
	}
	if chunkMode != 0 {
		*known.chunkMode = uint32(chunkMode)
	}
	return known.plugin, nil
}

// versionOf reads the number that every footer holds just before its checksum.
func versionOf(path string) (uint, error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return 0, err
	}
	var number [4]byte
	if _, err := file.ReadAt(number[:], info.Size()-8); err != nil {
		return 0, fmt.Errorf("%s has no footer: %w", path, err)
	}
	return uint(binary.BigEndian.Uint32(number[:])), nil
}

// openSegment opens a file of any version. It stays open until the program ends.
func openSegment(path string) (segment.Segment, uint, error) {
	version, err := versionOf(path)
	if err != nil {
		return nil, 0, err
	}
	plugin, err := pluginFor(version, 0)
	if err != nil {
		return nil, 0, fmt.Errorf("%s: %w", path, err)
	}
	opened, err := plugin.Open(path)
	if err != nil {
		return nil, 0, fmt.Errorf("%s: %w", path, err)
	}
	return opened, version, nil
}

// requireNew refuses an existing output: zapx would write over it without truncating it.
func requireNew(path string) error {
	if path == "" {
		return errors.New("name the output with -o")
	}
	if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s already exists", path)
	}
	return nil
}

// writeSegment writes analysed documents as one segment.
func writeSegment(plugin scorch.SegmentPlugin, documents []index.Document, path string) error {
	if err := requireNew(path); err != nil {
		return err
	}
	built, _, err := plugin.New(documents)
	if err != nil {
		return err
	}
	return built.(segment.UnpersistedSegment).Persist(path)
}
