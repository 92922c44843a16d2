package uper

import (
	"encoding/hex"
	"encoding/json"
	"strconv"
	"strings"
)

// jsonWriter lays values out in the order of the wire. ASN.1 names need no escaping.
type jsonWriter struct {
	text    []byte
	closers []byte // of the objects and arrays that are open
}

// key starts a value. Only an object's members show their names.
func (w *jsonWriter) key(name string) {
	if len(w.closers) == 0 {
		return
	}
	if last := w.text[len(w.text)-1]; last != '{' && last != '[' {
		w.text = append(w.text, ',')
	}
	if w.closers[len(w.closers)-1] == '}' {
		w.text = append(append(append(w.text, '"'), name...), '"', ':')
	}
}

func (w *jsonWriter) open(name string, bracket byte) {
	w.key(name)
	closer := byte('}')
	if bracket == '[' {
		closer = ']'
	}
	w.text, w.closers = append(w.text, bracket), append(w.closers, closer)
}

func (w *jsonWriter) close() {
	last := len(w.closers) - 1
	w.text, w.closers = append(w.text, w.closers[last]), w.closers[:last]
}

func (w *jsonWriter) raw(name, value string) {
	w.key(name)
	w.text = append(w.text, value...)
}

func (w *jsonWriter) bool(name string, v bool) { w.raw(name, strconv.FormatBool(v)) }

func (w *jsonWriter) int(name string, v int64) { w.raw(name, strconv.FormatInt(v, 10)) }

func (w *jsonWriter) hex(name string, v []byte) { w.raw(name, `"`+hex.EncodeToString(v)+`"`) }

func (w *jsonWriter) string(name, v string) {
	quoted, _ := json.Marshal(v) // cannot fail for a string
	w.raw(name, string(quoted))
}

// item writes an enumeration's item by name or, if it is from a later release, as its index.
func (w *jsonWriter) item(name string, index int, names string) {
	if known := strings.Fields(names); index < len(known) {
		w.string(name, known[index])
	} else {
		w.int(name, int64(index))
	}
}

// unknown writes an extension under a key that no ASN.1 name can be. The index counts from the extension marker.
func (w *jsonWriter) unknown(index int, octets []byte) {
	w.hex("unknown extension "+strconv.Itoa(index), octets)
}

// undecoded writes the octets of a contained value, with the reason that they are not shown decoded.
func (w *jsonWriter) undecoded(name string, octets []byte, reason string) {
	w.open(name, '{')
	w.hex("value", octets)
	w.string("error", reason)
	w.close()
}
