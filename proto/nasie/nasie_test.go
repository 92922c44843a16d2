package nasie

import (
	"encoding/hex"
	"net/netip"
	"reflect"
	"testing"
	"time"
)

func TestTimerIsRoundedUpToWhatCanBeCoded(t *testing.T) {
	for _, c := range []struct {
		format   TimerFormat
		in, want time.Duration
		octet    byte
	}{
		{GPRSTimer2, 0, 0, 0x00},
		{GPRSTimer2, time.Second, 2 * time.Second, 0x01},
		{GPRSTimer2, 63 * time.Second, 2 * time.Minute, 0x22},
		{GPRSTimer, 54 * time.Minute, 54 * time.Minute, 0x49},
		{GPRSTimer2, 100 * time.Hour, 186 * time.Minute, 0x5f},
		{GPRSTimer3, 63 * time.Second, 90 * time.Second, 0x83},
		{GPRSTimer3, 54 * time.Minute, time.Hour, 0x06},
		{GPRSTimer3, 311 * time.Hour, 320 * time.Hour, 0xc1},
	} {
		if octet, got := c.format.Encode(After(c.in)), c.format.Round(After(c.in)); octet != c.octet || got != After(c.want) {
			t.Errorf("%v in format %d is %#x, %v; want %#x, %v", c.in, c.format, octet, got, c.octet, c.want)
		}
	}
}

func TestEveryTimerOctetKeepsItsValue(t *testing.T) {
	for _, f := range []TimerFormat{GPRSTimer2, GPRSTimer3} {
		for octet := range 256 {
			if v := f.Decode(byte(octet)); v.IsZero() || f.Round(v) != v || v.IsDeactivated() != (octet >= 0xe0) {
				t.Errorf("%#x in format %d is %v, then %v", octet, f, v, f.Round(v))
			}
		}
	}
}

func TestAnswerHoldsOnlyWhatWasAsked(t *testing.T) {
	v4, v6 := netip.MustParseAddr("192.0.2.53"), netip.MustParseAddr("2001:db8::53")
	answer := Ask(OptionDNSv4, OptionIPv4LinkMTU).Answer(Settings{DNS: []netip.Addr{v6, v4}, PCSCF: []netip.Addr{v4}, IPv4LinkMTU: 1400})
	b, err := answer.Append(nil, FromNetwork)
	if got := hex.EncodeToString(b); got != "80000d04c00002350010020578" || err != nil {
		t.Fatalf("got %s, %v", got, err)
	}
	read, err := ParsePCO(b, FromNetwork)
	if got := read.Settings(); err != nil || !reflect.DeepEqual(got, Settings{DNS: []netip.Addr{v4}, IPv4LinkMTU: 1400}) {
		t.Errorf("read back %+v, %v", got, err)
	}
	if got, err := ParsePCO(b[:len(b)-1], FromNetwork); err == nil {
		t.Errorf("cut options read as %v", got)
	}
}

func TestLengthOfAnOptionDependsOnItsSender(t *testing.T) {
	p := PCO{{0x0023, []byte{7}}}
	for from, want := range map[Sender]string{FromUE: "8000230107", FromNetwork: "800023000107"} {
		b, _ := p.Append(nil, from)
		if read, err := ParsePCO(b, from); hex.EncodeToString(b) != want || err != nil || !reflect.DeepEqual(read, p) {
			t.Errorf("got %x, read back as %v, %v; want %s", b, read, err, want)
		}
	}
}

func TestNetworkNameTakesTheAlphabetThatHoldsIt(t *testing.T) {
	for name, want := range map[NetworkName]string{
		"NokiaDemo": "81cef73a1d2696db6f", "1234567": "8731d98c56b3dd1a", "12345678": "8031d98c56b3dd70", "€": "829b32", "网": "907f51",
	} {
		b := name.Append(nil)
		if read, err := ParseNetworkName(b); hex.EncodeToString(b) != want || read != name || err != nil {
			t.Errorf("%s is %x, read back as %q, %v; want %s", name, b, read, err, want)
		}
	}
}
