package security

import (
	"encoding/hex"
	"encoding/json"
	"os"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
)

// octets reads hex from JSON.
type octets []byte

func (o *octets) UnmarshalText(text []byte) (err error) {
	*o, err = hex.DecodeString(string(text))
	return err
}

func unhex(s string) []byte {
	b, err := hex.DecodeString(s)
	if err != nil {
		panic(err)
	}
	return b
}

// corpus returns one section of corpus/crypto-vectors.json.
func corpus[Row any](t *testing.T, section string) []Row {
	t.Helper()
	text, err := os.ReadFile(testenv.Data(t, "corpus/crypto-vectors.json"))
	if err != nil {
		t.Fatal(err)
	}
	var sections map[string]json.RawMessage
	if err := json.Unmarshal(text, &sections); err != nil {
		t.Fatal(err)
	}
	var rows []Row
	if err := json.Unmarshal(sections[section], &rows); err != nil || len(rows) == 0 {
		t.Fatalf("section %s has %d rows: %v", section, len(rows), err)
	}
	return rows
}

func equal(t *testing.T, what string, got, want []byte) {
	t.Helper()
	if string(got) != string(want) {
		t.Errorf("%s = %x, want %x", what, got, want)
	}
}
