// Package capture writes a network's events as one pcapng file that Wireshark opens with no set-up.
//
// What crosses a wire appears as IP packets; RRC and clear NAS, which do not, appear as exported PDUs.
// The file's bytes depend on the events and the epoch alone.
package capture

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/cellrig/cellrig/internal/trace"
	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// Kinds are the kinds of event that a capture holds.
const Kinds = trace.Message | trace.Packet

// fileInterface numbers the file's interfaces, one for each link type.
type fileInterface int

const (
	ipPackets fileInterface = iota
	exportedPDUs
)

const (
	linkTypeExportedPDU layers.LinkType = 252

	// snapLen is the most that Wireshark takes in a frame. At a longer one it calls the whole file damaged.
	snapLen = 262144
	// maxText keeps a comment or a dissector's name well within its 16-bit length.
	maxText = 1024
	// batchLen is how much a Writer gathers before it writes.
	batchLen = 64 << 10
)

// Writer writes a capture on its caller's goroutine. It is not safe for concurrent use.
type Writer struct {
	out   io.Writer
	epoch time.Time
	err   error // the first; nothing is written after it
	// unwritten counts the frames since the last write that succeeded.
	unwritten uint64

	// pcapgo cuts its output anywhere. It goes through blocks so that out gets whole blocks only.
	encoder *pcapgo.NgWriter
	blocks  bytes.Buffer

	senders         map[direction]*sctpSender
	frame, datagram []byte // reused
}

// NewWriter starts a capture. An event is stamped with epoch plus its time.
func NewWriter(w io.Writer, epoch time.Time) *Writer {
	c := &Writer{out: w, epoch: epoch, senders: map[direction]*sctpSender{}}
	c.encoder, c.err = pcapgo.NewNgWriterInterface(&c.blocks,
		pcapgo.NgInterface{Name: "ip", LinkType: layers.LinkTypeRaw, SnapLength: snapLen},
		pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "cellrig"}})
	if c.err == nil {
		_, c.err = c.encoder.AddInterface(pcapgo.NgInterface{Name: "pdu", LinkType: linkTypeExportedPDU, SnapLength: snapLen})
	}
	return c
}

// Write adds an event, unless it has no bytes. It keeps nothing of the event. An error waits for Flush or Close.
func (w *Writer) Write(e trace.Event) {
	if !holds(&e) {
		return
	}
	if w.unwritten++; w.err != nil {
		return
	}
	if !w.writeIP(&e) {
		w.writeExported(&e)
	}
	if w.blocks.Len() >= batchLen {
		w.flush()
	}
}

// holds leaves out SIP, which is in the capture as the packets that carry it.
func holds(e *trace.Event) bool { return len(e.Bytes) > 0 && e.Protocol != trace.SIP }

// Flush writes all that was added, and returns the first error that the capture met.
func (w *Writer) Flush() error {
	if w.flush(); w.err != nil {
		return fmt.Errorf("cannot write the capture: %w", w.err)
	}
	return nil
}

// Close ends the capture as Flush does. The io.Writer is left for its owner to close.
func (w *Writer) Close() error { return w.Flush() }

func (w *Writer) flush() {
	if w.err == nil {
		w.err = w.encoder.Flush()
	}
	if w.err == nil {
		_, w.err = w.blocks.WriteTo(w.out)
	}
	if w.err == nil {
		w.unwritten = 0
	}
}

// writeFrame adds w.frame to the file.
func (w *Writer) writeFrame(on fileInterface, e *trace.Event) {
	if w.err != nil {
		return
	}
	var options pcapgo.NgPacketOptions
	// User packets are too many to comment on, and have addresses to go by.
	if e.Node != "" && (e.Kind != trace.Packet || on == exportedPDUs) {
		options.Comments = []string{comment(e)}
	}
	kept := w.frame[:min(len(w.frame), snapLen)]
	w.err = w.encoder.WritePacketWithOptions(gopacket.CaptureInfo{
		Timestamp: w.epoch.Add(e.At), InterfaceIndex: int(on), CaptureLength: len(kept), Length: len(w.frame),
	}, kept, options)
}

// comment says who sent a message to whom, such as "gnb1 -> amf on N2 for ue1".
func comment(e *trace.Event) string {
	text := e.Node
	if e.To != "" {
		text += " -> " + e.To
	}
	if e.Interface != "" {
		text += " on " + string(e.Interface)
	}
	if e.UE != "" && e.UE != e.Node && e.UE != e.To {
		text += " for " + e.UE
	}
	return clip(text)
}

func clip(text string) string { return strings.ToValidUTF8(text[:min(len(text), maxText)], "") }
