//go:build !v1

package main

import "github.com/blevesearch/bleve/v2"

var open, newRequest, newQuery = bleve.Open, bleve.NewSearchRequest, bleve.NewQueryStringQuery
