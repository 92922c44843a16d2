package sip

import (
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cellrig/cellrig/proto/qos"
)

// frameTime is the speech that one packet carries.
const frameTime = 20 * time.Millisecond

// Codec is an encoding with its clock rate, as in an rtpmap.
type Codec string

// The codecs.
const (
	AMRWB Codec = "AMR-WB/16000"
	AMR   Codec = "AMR/8000"
	PCMU  Codec = "PCMU/8000"
)

// speechBits is the size of a frame in each mode (TS 26.201 table 2, TS 26.101 table 2).
var speechBits = map[Codec][]int{
	AMRWB: {132, 177, 253, 285, 317, 365, 397, 461, 477},
	AMR:   {95, 103, 118, 134, 148, 159, 204, 244},
}

// Format is a payload type that cellrig can send.
type Format struct {
	Type  uint8
	Codec Codec

	octetAligned bool
	modes        []int // that are allowed; none means all
}

// offered is what a caller offers, best first. Frames are octet-aligned because that is how Wireshark reads them
// unless it is told otherwise.
var offered = []Format{{Type: 116, Codec: AMRWB, octetAligned: true}, {Type: 118, Codec: AMR, octetAligned: true}, {Codec: PCMU}}

// parseFormat reads a payload type's rtpmap and fmtp (RFC 4867 §8.1), and reports whether it can be sent.
func parseFormat(payloadType uint8, rtpmap, fmtp string) (Format, bool) {
	f := Format{Type: payloadType, Codec: Codec(strings.TrimSuffix(strings.ToUpper(rtpmap), "/1"))}
	if f.Codec == PCMU || payloadType == 0 && rtpmap == "" {
		return Format{Type: payloadType, Codec: PCMU}, true
	}
	modes := len(speechBits[f.Codec])
	for param := range strings.SplitSeq(strings.ToLower(fmtp), ";") {
		switch name, value, _ := strings.Cut(strings.TrimSpace(param), "="); name {
		case "octet-align":
			f.octetAligned = value == "1"
		case "crc", "robust-sorting", "interleaving":
			if value != "0" {
				return Format{}, false
			}
		case "mode-set":
			for text := range strings.SplitSeq(value, ",") {
				mode, err := strconv.Atoi(strings.TrimSpace(text))
				if err != nil || mode < 0 || mode >= modes {
					return Format{}, false
				}
				f.modes = append(f.modes, mode)
			}
		}
	}
	return f, modes > 0
}

func (f Format) fmtp() string {
	var params, modes []string
	for _, mode := range f.modes {
		modes = append(modes, strconv.Itoa(mode))
	}
	if len(modes) > 0 {
		params = append(params, "mode-set="+strings.Join(modes, ","))
	}
	if f.octetAligned {
		params = append(params, "octet-align=1")
	}
	return strings.Join(params, ";")
}

// samples is how far a packet moves the RTP timestamp.
func (f Format) samples() uint32 {
	if f.Codec == AMRWB {
		return 320
	}
	return 160
}

// frame returns one packet's payload, in the highest mode that is allowed (RFC 4867 §4.3 and §4.4).
// There is no speech coder: PCMU carries silence, and the speech bits of AMR are zero.
func (f Format) frame() []byte {
	if f.Codec == PCMU {
		return slices.Repeat([]byte{0xff}, int(f.samples()))
	}
	const noModeRequest, goodQuality = 0xf0, 1
	mode := len(speechBits[f.Codec]) - 1
	if len(f.modes) > 0 {
		mode = slices.Max(f.modes)
	}
	bits, contents := speechBits[f.Codec][mode], byte(mode<<1|goodQuality) // six bits, the first for "more follow"
	if f.octetAligned {
		return append([]byte{noModeRequest, contents << 2}, make([]byte, (bits+7)/8)...)
	}
	b := make([]byte, (10+bits+7)/8)
	b[0], b[1] = noModeRequest|contents>>2, contents<<6
	return b
}

// BitRate is what the format takes in one direction, with the headers of that address's family, in whole kbit/s.
func (f Format) BitRate(family netip.Addr) qos.BitRate {
	const udpAndRTP = 8 + 12
	size := len(f.frame()) + udpAndRTP + 20
	if !family.Is4() {
		size += 20
	}
	return qos.BitRate((size*8*int(time.Second/frameTime) + 999) / 1000 * 1000)
}
