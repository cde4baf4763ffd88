package main

import _ "github.com/blevesearch/bleve/v2"
import _ "github.com/blevesearch/bleve/v2/config"

func main() {}
