package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/blevesearch/bleve/v2/index/scorch"
	segment "github.com/blevesearch/scorch_segment_api/v2"
)

// mergeCommand merges segments of one version. For each input it reports every document's new
// number, or null if it was dropped.
func mergeCommand(flags *flag.FlagSet) func([]string) error {
	chunkMode := flags.Uint("chunk-mode", 0, "the chunk mode, instead of the version's default")
	deleted := flags.String("delete", "[]", "the numbers to drop from each input, as in [[0,7],[]]")
	out := flags.String("o", "", "the segment to write")
	return func(paths []string) error {
		segments, version, err := openAlike(paths)
		if err != nil {
			return err
		}
		plugin, err := pluginFor(version, *chunkMode)
		if err != nil {
			return err
		}
		drops, err := parseDrops(*deleted, segments)
		if err != nil {
			return fmt.Errorf("-delete: %w", err)
		}
		renumbering, err := mergeSegments(plugin, segments, drops, *out)
		if err != nil {
			return err
		}
		return report(withNulls(renumbering, segments))
	}
}

// openAlike opens segments that must share a version, as those of a Bleve index do.
func openAlike(paths []string) (segments []segment.Segment, shared uint, err error) {
	for _, path := range paths {
		opened, version, err := openSegment(path)
		if err != nil {
			return nil, 0, err
		}
		if len(segments) > 0 && version != shared {
			return nil, 0, fmt.Errorf("%s has version %d, but %s has %d", path, version, paths[0], shared)
		}
		segments, shared = append(segments, opened), version
	}
	return segments, shared, nil
}

func parseDrops(text string, segments []segment.Segment) ([]*roaring.Bitmap, error) {
	var lists [][]uint32
	if err := json.Unmarshal([]byte(text), &lists); err != nil {
		return nil, err
	}
	if len(lists) > len(segments) {
		return nil, fmt.Errorf("%d lists for %d inputs", len(lists), len(segments))
	}
	drops := make([]*roaring.Bitmap, len(segments))
	for i, list := range lists {
		if len(list) == 0 {
			continue
		}
		drops[i] = roaring.BitmapOf(list...)
		if last := drops[i].Maximum(); uint64(last) >= segments[i].Count() {
			return nil, fmt.Errorf("input %d has no document %d", i+1, last)
		}
		// In Bleve the index, not the merge, deletes children with their parent.
		if nested, ok := segments[i].(segment.NestedSegment); ok {
			drops[i] = nested.AddNestedDocuments(drops[i])
		}
	}
	return drops, nil
}

func mergeSegments(plugin scorch.SegmentPlugin, segments []segment.Segment, drops []*roaring.Bitmap, out string) ([][]uint64, error) {
	if err := requireNew(out); err != nil {
		return nil, err
	}
	renumbering, _, err := plugin.Merge(segments, drops, out, nil, nil)
	return renumbering, err
}

func withNulls(renumbering [][]uint64, segments []segment.Segment) [][]*uint64 {
	tables := make([][]*uint64, len(segments))
	for i, input := range segments {
		tables[i] = make([]*uint64, input.Count())
	}
	// A merge that drops everything returns no tables at all.
	for i, table := range renumbering {
		for doc, number := range table {
			if number != math.MaxUint64 {
				tables[i][doc] = &number
			}
		}
	}
	return tables
}
