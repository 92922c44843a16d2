package capture

import (
	"cmp"
	"encoding/binary"

	"github.com/cellrig/cellrig/internal/trace"
)

// The tags of Wireshark's exported PDU header.
const (
	tagEnd           = 0
	tagDissectorName = 12
)

// writeExported adds an event's bytes behind the name of the dissector that reads them, which is its protocol.
func (w *Writer) writeExported(e *trace.Event) {
	b := appendTag(w.frame[:0], tagDissectorName, []byte(clip(string(cmp.Or(e.Protocol, "data")))))
	w.frame = append(appendTag(b, tagEnd, nil), e.Bytes...)
	w.writeFrame(exportedPDUs, e)
}

// appendTag counts the padding in the length, as Wireshark does.
func appendTag(b []byte, tag uint16, value []byte) []byte {
	b = binary.BigEndian.AppendUint16(b, tag)
	b = binary.BigEndian.AppendUint16(b, uint16(len(value)+padding(len(value))))
	return appendPadded(b, value)
}
