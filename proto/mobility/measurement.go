package mobility

import (
	"time"

	"github.com/cellrig/cellrig/proto/internal/enum"
)

// MeasID identifies a measurement of a UE: 1 to 64 on NR, and 1 to 32 on E-UTRA.
type MeasID uint8

// Event is the condition on which a UE reports (TS 38.331 and TS 36.331 §5.5.4).
type Event uint8

// The events.
const (
	A3 Event = iota + 1 // a neighbour on the UE's own radio becomes better than the serving cell by an offset
	B1                  // a neighbour on the other radio becomes better than a threshold
	A2                  // the serving cell becomes worse than a threshold; it is measured on that cell's carrier
)

func (e Event) String() string { return enum.Name(e, "event", 0, "none", "A3", "B1", "A2") }

// Measurement has a UE watch the RSRP of the cells on one carrier, and report an event.
type Measurement struct {
	ID        MeasID
	RAT       RAT
	Frequency uint32 // the NR-ARFCN of the SSB, or the EARFCN
	Event     Event

	Offset     float64 // of A3: dB, -15 to 15 in steps of 0.5
	Threshold  int     // of A2 and B1: dBm, -156 to -30 for NR cells, and -140 to -43 for E-UTRA cells
	Hysteresis float64 // dB, 0 to 15 in steps of 0.5

	TimeToTrigger  time.Duration // one of TimesToTrigger
	ReportInterval time.Duration // one of ReportIntervals; zero is sent as the shortest
	ReportAmount   int           // 1, 2, 4, 8, 16, 32 or 64; zero is infinity
}

// MeasConfig changes the measurements of a UE, which first removes and then adds. Adding an ID that it has
// replaces that measurement. The zero value changes nothing, and is not sent.
//
// Each Measurement is sent as a measId and a reportConfig with its ID. A UE may have only one measObject for a
// carrier, so those on one carrier share the measObject with the ID of the first, which Remove leaves in place.
// A later MeasConfig should therefore begin that carrier with the same ID.
//
// Decoding joins the three again. It leaves out other events, quantities and radios, and a measId whose other parts
// came in an earlier message.
type MeasConfig struct {
	Add    []Measurement
	Remove []MeasID
}

// IsZero reports whether c changes nothing.
func (c MeasConfig) IsZero() bool { return len(c.Add)+len(c.Remove) == 0 }

// TimesToTrigger returns the values that a TimeToTrigger can have on either radio, in rising order.
func TimesToTrigger() []time.Duration {
	return milliseconds(0, 40, 64, 80, 100, 128, 160, 256, 320, 480, 512, 640, 1024, 1280, 2560, 5120)
}

// ReportIntervals returns the values that a ReportInterval can have in the RRC of a radio, in rising order.
func ReportIntervals(serving RAT) []time.Duration {
	const minute = 60_000
	if serving == NR {
		return milliseconds(120, 240, 480, 640, 1024, 2048, 5120, 10240, 20480, 40960, minute, 6*minute, 12*minute, 30*minute)
	}
	return milliseconds(120, 240, 480, 640, 1024, 2048, 5120, 10240, minute, 6*minute, 12*minute, 30*minute, 60*minute)
}

// MaxNeighbours is how many neighbours a Report can have.
const MaxNeighbours = 8

// Report is what a UE found for one Measurement. Levels are RSRP in dBm, and are sent clamped: to -157..-31 for an
// NR cell (TS 38.133 §10.1.6.1), and to -141..-44 for an E-UTRA cell (TS 36.133 §9.1.4). Each end of a range stands
// for all that lies beyond it.
//
// Decoding leaves out the neighbours on other radios, and those with no PCI or RSRP.
type Report struct {
	ID           MeasID
	ServingPCI   PCI // only NR sends it
	ServingLevel int
	RAT          RAT         // of the neighbours; with none, it is decoded as that of the serving cell
	Neighbours   []Neighbour // the best first
}

// Neighbour is a cell in a Report.
type Neighbour struct {
	PCI   PCI
	Level int
}
