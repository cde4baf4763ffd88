package main

import (
	"encoding/hex"
	"encoding/json"
	"unicode/utf8"
)

// JSON holds bytes as a string when they are UTF-8, and in this form when they are not.
type hexBytes struct {
	Hex string `json:"hex"`
}

// encodeBytes copies raw into its JSON form.
func encodeBytes(raw []byte) any {
	if utf8.Valid(raw) {
		return string(raw)
	}
	return hexBytes{hex.EncodeToString(raw)}
}

// decodedBytes reads either JSON form.
type decodedBytes []byte

func (b *decodedBytes) UnmarshalJSON(data []byte) (err error) {
	var text string
	if json.Unmarshal(data, &text) == nil {
		*b = []byte(text)
		return nil
	}
	var encoded hexBytes
	if err = json.Unmarshal(data, &encoded); err == nil {
		*b, err = hex.DecodeString(encoded.Hex)
	}
	return err
}
