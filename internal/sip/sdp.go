package sip

import (
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pion/sdp/v3"

	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/sipmsg"
)

const sdpType = "application/sdp"

// Media is an offer or an answer (RFC 3264), reduced to its one stream of speech.
type Media struct {
	RTP  netip.AddrPort
	RTCP uint16
	// Formats are those that cellrig can send, best first.
	Formats []Format
	// Bandwidth is what the stream says it takes, or zero.
	Bandwidth qos.BitRate
	// Preconditions says whether the stream has those of RFC 3312.
	Preconditions bool

	sends, receives bool
	// The preconditions, from the writer's side.
	localReady, remoteReady bool
	remoteMandatory         bool
	confirm                 bool // the reader is to say when it is ready

	others []sdp.MediaName // the other streams, which an answer declines
	place  int             // of the speech among them
}

// ErrNoSDP is why a message with no session description has no media.
var ErrNoSDP = errors.New("there is no SDP")

// ParseMedia reads the session description in a message.
func ParseMedia(m *sipmsg.Message) (*Media, error) {
	kind, _, _ := strings.Cut(m.Get("Content-Type"), ";")
	if len(m.Body) == 0 || !strings.EqualFold(strings.TrimSpace(kind), sdpType) {
		return nil, ErrNoSDP
	}
	var s sdp.SessionDescription
	if err := s.Unmarshal(m.Body); err != nil {
		return nil, fmt.Errorf("the SDP is malformed: %.80q", err.Error())
	}
	media := &Media{sends: true, receives: true, place: slices.IndexFunc(s.MediaDescriptions, func(d *sdp.MediaDescription) bool {
		name := d.MediaName
		return name.Media == "audio" && name.Port.Value > 0 && name.Port.Value < math.MaxUint16 && slices.Equal(name.Protos, []string{"RTP", "AVP"})
	})}
	if media.place < 0 {
		return nil, errors.New("the SDP has no audio stream over RTP/AVP")
	}
	for i, d := range s.MediaDescriptions {
		if i != media.place {
			media.others = append(media.others, sdp.MediaName{Media: d.MediaName.Media, Protos: d.MediaName.Protos, Formats: d.MediaName.Formats})
		}
	}
	d, connection := s.MediaDescriptions[media.place], s.ConnectionInformation
	if d.ConnectionInformation != nil {
		connection = d.ConnectionInformation
	}
	if connection == nil || connection.Address == nil {
		return nil, errors.New("the SDP has no connection address")
	}
	addr, err := netip.ParseAddr(strings.Trim(connection.Address.Address, "[]"))
	if err != nil || addr.Zone() != "" || addr.IsMulticast() {
		return nil, errors.New("the SDP's connection address is not a unicast IP address")
	}
	media.RTP = netip.AddrPortFrom(addr.Unmap(), uint16(d.MediaName.Port.Value))
	media.RTCP = media.RTP.Port() + 1
	for _, b := range d.Bandwidth {
		if b.Type == "AS" && b.Bandwidth <= math.MaxUint32 {
			media.Bandwidth = qos.BitRate(b.Bandwidth) * 1000
		}
	}
	media.read(d.MediaName.Formats, slices.Concat(s.Attributes, d.Attributes))
	return media, nil
}

func (m *Media) read(payloadTypes []string, attributes []sdp.Attribute) {
	rtpmap, fmtp := map[string]string{}, map[string]string{}
	for _, a := range attributes {
		first, rest, _ := strings.Cut(a.Value, " ")
		switch rest = strings.TrimSpace(rest); {
		case a.Key == "rtpmap":
			rtpmap[first] = rest
		case a.Key == "fmtp":
			fmtp[first] = rest
		case a.Key == "rtcp":
			if port, ok := Count(first); ok && port > 0 && port <= math.MaxUint16 {
				m.RTCP = uint16(port)
			}
		case slices.Contains(directions[:], a.Key):
			i := slices.Index(directions[:], a.Key)
			m.sends, m.receives = i&1 != 0, i&2 != 0
		case first != "qos":
		case a.Key == "curr":
			// Only the segmented status is known, which is what TS 24.229 §6.1.2 uses.
			m.Preconditions = m.Preconditions || strings.HasPrefix(rest, "local ")
			m.localReady = m.localReady || strings.HasPrefix(rest, "local ") && rest != "local none"
		case a.Key == "conf":
			m.confirm = true
		}
	}
	m.receives = m.receives && !m.RTP.Addr().IsUnspecified() // hold as RFC 2543 did it
	for _, text := range payloadTypes {
		if n, ok := Count(text); ok && n <= math.MaxInt8 {
			if f, ok := parseFormat(uint8(n), rtpmap[text], fmtp[text]); ok {
				m.Formats = append(m.Formats, f)
			}
		}
	}
}

// directions is indexed by a bit for sending and one for receiving.
var directions = [4]string{"inactive", "sendonly", "recvonly", "sendrecv"}

func choose[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

func (m *Media) encode(id, version uint64) []byte {
	addr := m.RTP.Addr()
	d := &sdp.MediaDescription{
		MediaName: sdp.MediaName{Media: "audio", Port: sdp.RangedPort{Value: int(m.RTP.Port())}, Protos: []string{"RTP", "AVP"}},
	}
	var rate qos.BitRate
	for _, f := range m.Formats {
		payloadType := strconv.Itoa(int(f.Type))
		d.MediaName.Formats = append(d.MediaName.Formats, payloadType)
		d.WithValueAttribute("rtpmap", payloadType+" "+string(f.Codec))
		if params := f.fmtp(); params != "" {
			d.WithValueAttribute("fmtp", payloadType+" "+params)
		}
		rate = max(rate, f.BitRate(addr))
	}
	// No RTCP is sent, and two zeros say so (RFC 3556 §2).
	d.Bandwidth = []sdp.Bandwidth{{Type: "AS", Bandwidth: uint64(rate / 1000)}, {Type: "RS"}, {Type: "RR"}}
	if m.Preconditions {
		d.WithValueAttribute("curr", "qos local "+choose(m.localReady, "sendrecv", "none"))
		d.WithValueAttribute("curr", "qos remote "+choose(m.remoteReady, "sendrecv", "none"))
		d.WithValueAttribute("des", "qos mandatory local sendrecv")
		d.WithValueAttribute("des", "qos "+choose(m.remoteMandatory, "mandatory", "optional")+" remote sendrecv")
		if m.confirm {
			d.WithValueAttribute("conf", "qos remote sendrecv")
		}
	}
	d.WithPropertyAttribute(directions[choose(m.sends, 1, 0)|choose(m.receives, 2, 0)])
	d.WithValueAttribute("ptime", strconv.FormatInt(frameTime.Milliseconds(), 10))

	family := choose(addr.Is4(), "IP4", "IP6")
	s := sdp.SessionDescription{
		Origin: sdp.Origin{
			Username: "-", SessionID: id, SessionVersion: version,
			NetworkType: "IN", AddressType: family, UnicastAddress: addr.String(),
		},
		SessionName:           "-",
		ConnectionInformation: &sdp.ConnectionInformation{NetworkType: "IN", AddressType: family, Address: &sdp.Address{Address: addr.String()}},
		TimeDescriptions:      []sdp.TimeDescription{{}},
	}
	for _, name := range m.others {
		s.WithMedia(&sdp.MediaDescription{MediaName: name})
	}
	s.MediaDescriptions = slices.Insert(s.MediaDescriptions, m.place, d)
	b, _ := s.Marshal() // which has no way to fail
	return b
}
