package main

import (
	"encoding/binary"
	"fmt"
	"math/rand"
	"strings"
	"time"
)

const (
	addedPerStep   = 12
	updatedPerStep = 4
	deletedPerStep = 2
)

// The keys of the internal values.
const (
	buildKey   = "build_info"
	stepKey    = "rv"
	stateKey   = "state\x00\xff"
	pendingKey = "pending"
)

var words = strings.Fields("running dogs parseConfig Überweisung report crash the of login " +
	"latency budget 東京 HTTPServer invoices café retry")

// A draft is what one version of a document is made from.
type draft struct {
	*rand.Rand
	id   string
	step int
}

func (d draft) oneOf(choices ...string) string {
	return choices[d.Intn(len(choices))]
}

func (d draft) list(most int, choices ...string) []string {
	chosen := make([]string, 1+d.Intn(most))
	for i := range chosen {
		chosen[i] = d.oneOf(choices...)
	}
	return chosen
}

func (d draft) text(mostWords int) string {
	return strings.Join(d.list(mostWords, words...), " ")
}

func (d draft) date() time.Time {
	return newYear.Add(time.Duration(d.Intn(2*365*86400)-365*86400) * time.Second)
}

var newYear = time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)

// write adds documents, changes and deletes earlier ones, and records its progress. Steps count
// from 1, and each has a generator of its own, so any process can take the next.
func (app *application) write(step int) error {
	random := rand.New(rand.NewSource(app.seed<<20 + int64(step)))
	batch := app.index.NewBatch()
	earlier := (step - 1) * addedPerStep
	numbers := random.Perm(earlier)[:min(earlier, deletedPerStep+updatedPerStep)]
	for added := range addedPerStep {
		numbers = append(numbers, earlier+added)
	}
	for place, number := range numbers {
		id := app.id(number)
		if number < earlier && place < deletedPerStep {
			batch.Delete(id)
			continue
		}
		document, err := app.document(draft{random, id, step}, app.index)
		if err == nil {
			err = batch.Index(id, document)
		}
		if err != nil {
			return err
		}
	}

	// The state takes more than a page of root.bolt.
	state := make([]byte, 6000)
	random.Read(state)
	batch.SetInternal([]byte(stateKey), state)
	batch.SetInternal([]byte(stepKey), binary.BigEndian.AppendUint64(nil, uint64(step)))
	if step%3 == 0 {
		batch.SetInternal([]byte(pendingKey), []byte(app.id(earlier)))
	} else {
		batch.DeleteInternal([]byte(pendingKey))
	}
	if err := app.index.Batch(batch); err != nil {
		return err
	}
	return app.appendToJournal(fmt.Sprint("step ", step))
}
