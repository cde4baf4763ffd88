package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/blevesearch/bleve/v2"
	"github.com/blevesearch/bleve/v2/analysis/analyzer/custom"
	"github.com/blevesearch/bleve/v2/analysis/analyzer/keyword"
	"github.com/blevesearch/bleve/v2/analysis/lang/en"
	"github.com/blevesearch/bleve/v2/analysis/token/camelcase"
	"github.com/blevesearch/bleve/v2/analysis/token/lowercase"
	"github.com/blevesearch/bleve/v2/analysis/token/porter"
	"github.com/blevesearch/bleve/v2/analysis/token/unicodenorm"
	"github.com/blevesearch/bleve/v2/analysis/tokenizer/unicode"
	"github.com/blevesearch/bleve/v2/mapping"
)

// A kind is one way to use an index. Every document has the number `step`, which wrote it.
type kind interface {
	mapping() (mapping.IndexMapping, error)
	id(number int) string
	document(d draft, index bleve.Index) (any, error)
	// queries are query strings that each find something.
	queries() []string
	// facets are the fields whose terms are counted.
	facets() []string
}

var kinds = map[string]kind{
	"issues": issues{}, "dashboards": dashboards{}, "files": files{}, "pages": pages{},
}

type fields map[string]*mapping.FieldMapping

func (f fields) addTo(document *mapping.DocumentMapping) *mapping.DocumentMapping {
	for name, field := range f {
		document.AddFieldMappingsAt(name, field)
	}
	return document
}

func textField(analyzer string) *mapping.FieldMapping {
	field := bleve.NewTextFieldMapping()
	field.Analyzer = analyzer
	return field
}

func wordAnalyzer(filters ...string) map[string]any {
	return map[string]any{"type": custom.Name, "tokenizer": unicode.Name, "token_filters": filters}
}

func uuid(number int) string {
	sum := sha256.Sum256([]byte(strconv.Itoa(number)))
	return fmt.Sprintf("%x-%x-4%03x-%x-%x", sum[:4], sum[4:6], sum[6]%4, sum[8:10], sum[10:16])
}

// issues is like Gitea: one Go type, an analyzer of its own, no default mapping, nothing stored.
type issues struct{}

type issue struct {
	Step     int      `json:"step"`
	Title    string   `json:"title"`
	Comments []string `json:"comments"`
	Labels   []int    `json:"labels"`
	Closed   bool     `json:"closed"`
}

func (*issue) Type() string { return "issue" }

func (issues) mapping() (mapping.IndexMapping, error) {
	unstored := fields{
		"step": bleve.NewNumericFieldMapping(), "labels": bleve.NewNumericFieldMapping(),
		"title": textField(""), "comments": textField(""), "closed": bleve.NewBooleanFieldMapping(),
	}
	for _, field := range unstored {
		field.Store, field.IncludeInAll = false, false
	}
	m := bleve.NewIndexMapping()
	m.DefaultAnalyzer, m.DefaultMapping = "identifiers", bleve.NewDocumentDisabledMapping()
	m.AddDocumentMapping("issue", unstored.addTo(bleve.NewDocumentMapping()))
	m.AddDocumentMapping("_all", bleve.NewDocumentDisabledMapping())
	return m, errors.Join(
		m.AddCustomTokenFilter("composed", map[string]any{"type": unicodenorm.Name, "form": unicodenorm.NFC}),
		m.AddCustomAnalyzer("identifiers", wordAnalyzer("composed", camelcase.Name, lowercase.Name)),
	)
}

func (issues) id(number int) string { return strconv.FormatInt(int64(number+1), 36) }

func (issues) document(d draft, _ bleve.Index) (any, error) {
	comments := []string{d.text(20), d.text(20)}[:d.Intn(3)]
	return &issue{d.step, d.text(6), comments, d.Perm(6)[:d.Intn(4)], d.Intn(3) == 0}, nil
}

func (issues) queries() []string {
	return []string{"title:config", `comments:"http server"`, "+labels:>=3 -title:crash", "title:lat*"}
}

func (issues) facets() []string { return []string{"closed", "title"} }

// dashboards is like Grafana: several Go types with static mappings, stored fields and facets.
type dashboards struct{}

type resource struct {
	Kind    string    `json:"kind"`
	Step    int       `json:"step"`
	Title   string    `json:"title"`
	Tags    []string  `json:"tags"`
	Team    string    `json:"team"`
	Created time.Time `json:"created"`
}

func (r resource) Type() string { return r.Kind }

func (dashboards) mapping() (mapping.IndexMapping, error) {
	m := bleve.NewIndexMapping()
	for _, name := range []string{"dashboard", "folder"} {
		team := textField(keyword.Name)
		team.DocValues = name == "dashboard"
		m.AddDocumentMapping(name, fields{
			"step": bleve.NewNumericFieldMapping(), "created": bleve.NewDateTimeFieldMapping(),
			"kind": textField(keyword.Name), "tags": textField(keyword.Name),
			"title": textField(en.AnalyzerName), "team": team,
		}.addTo(bleve.NewDocumentStaticMapping()))
	}
	return m, nil
}

func (dashboards) id(number int) string { return "default/resources/" + uuid(number)[:13] }

// A batch has one type, so only some segments have doc values for `team`.
func (dashboards) document(d draft, _ bleve.Index) (any, error) {
	name := "dashboard"
	if d.step%4 == 2 {
		name = "folder"
	}
	tags := d.list(3, "prod", "staging", "On Call", "k8s")
	return resource{name, d.step, d.text(6), tags, d.oneOf("red", "green", "blue"), d.date()}, nil
}

func (dashboards) queries() []string {
	return []string{"title:run", "+tags:prod +team:red", "kind:folder", `created:>"2024-01-01T00:00:00Z"`}
}

func (dashboards) facets() []string { return []string{"tags", "kind", "team"} }

// files is like ownCloud: it stores everything, dates as text, and changes a document by reading
// its stored values and indexing them again.
type files struct{}

type file struct {
	Step     int `json:"step"`
	Name     string
	Content  string
	MimeType string
	Mtime    string
	Trashed  bool
}

func (files) mapping() (mapping.IndexMapping, error) {
	m := bleve.NewIndexMapping()
	m.DefaultAnalyzer = keyword.Name
	fields{"Content": textField("stems")}.addTo(m.DefaultMapping)
	return m, m.AddCustomAnalyzer("stems", wordAnalyzer(lowercase.Name, porter.Name))
}

func (files) id(number int) string { return "storage$space!" + uuid(number) }

func (files) document(d draft, index bleve.Index) (any, error) {
	next := file{
		d.step, d.text(2) + d.oneOf(".pdf", ".txt"), d.text(40),
		d.oneOf("text/plain", "application/pdf"), d.date().Format(time.RFC3339), false,
	}
	request := bleve.NewSearchRequest(bleve.NewDocIDQuery([]string{d.id}))
	request.Fields = []string{"*"}
	found, err := index.Search(request)
	if err != nil {
		return nil, err
	}
	for _, hit := range found.Hits {
		next.Content, next.Mtime = fmt.Sprint(hit.Fields["Content"]), fmt.Sprint(hit.Fields["Mtime"])
		next.Trashed = hit.Fields["Trashed"] == false
	}
	return next, nil
}

func (files) queries() []string {
	return []string{"Content:invoices", "Name:*.pdf", `Mtime:<"2024-01-01T00:00:00Z"`}
}

func (files) facets() []string { return []string{"MimeType", "Trashed"} }

// pages mirrors a document database under the default mapping. Each record has a key `_id`, whose
// words become terms of the field `_id` and are shared by many documents.
type pages struct{}

func (pages) mapping() (mapping.IndexMapping, error) { return bleve.NewIndexMapping(), nil }

// Some ids are also a word of other ids.
func (pages) id(number int) string {
	return []string{uuid(number), fmt.Sprint("page-", number), strconv.Itoa(number - 1)}[number%3]
}

func (pages) document(d draft, _ bleve.Index) (any, error) {
	author := map[string]any{"name": d.oneOf("ada", "grace", "edsger")}
	return map[string]any{"_id": d.id, "step": d.step, "body": d.text(30), "author": author}, nil
}

func (pages) queries() []string {
	return []string{"_id:page", "latency", "+author.name:ada +body:café"}
}

func (pages) facets() []string { return []string{"author.name"} }
