//go:build v1

package main

import "github.com/blevesearch/bleve"

var open, newRequest, newQuery = bleve.Open, bleve.NewSearchRequest, bleve.NewQueryStringQuery
