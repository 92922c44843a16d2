package ident

import (
	"encoding/hex"
	"testing"
)

func TestPLMNDigitOrderDiffersBetweenNASAndNGAP(t *testing.T) {
	for _, c := range []struct{ mcc, mnc, ap, nas string }{
		{"789", "123", "871932", "873921"},
		{"001", "01", "00f110", "00f110"},
		{"001", "001", "000110", "001100"},
	} {
		p := MustPLMN(c.mcc, c.mnc)
		ap, nas := p.AP(), p.NAS()
		if hex.EncodeToString(ap[:]) != c.ap || hex.EncodeToString(nas[:]) != c.nas {
			t.Errorf("%v: NGAP %x, NAS %x; want %s, %s", p, ap, nas, c.ap, c.nas)
		}
		fromAP, _ := PLMNFromAP(ap)
		fromNAS, _ := PLMNFromNAS(nas)
		if fromAP != p || fromNAS != p || p.MCC() != c.mcc || p.MNC() != c.mnc {
			t.Errorf("%s/%s read back as %v, %v and %v", c.mcc, c.mnc, p, fromAP, fromNAS)
		}
	}
}

func TestPLMNWithHexDigitIsRefused(t *testing.T) {
	if p, err := PLMNFromNAS([3]byte{0x0a, 0xf1, 0x10}); err == nil {
		t.Errorf("read %v", p)
	}
}

func TestSDOfOnesMeansNoneButZeroDoesNot(t *testing.T) {
	if Slice(1).WithSD(0xffffff) != Slice(1) {
		t.Error("SD ffffff differs from no SD")
	}
	if Slice(1).WithSD(0) == Slice(1) {
		t.Error("SD 000000 equals no SD")
	}
}

func TestTBCDSwapsAndPads(t *testing.T) {
	b := AppendTBCD(nil, "001002086")
	if got := hex.EncodeToString(b); got != "00012080f6" {
		t.Errorf("got %s", got)
	}
	if s, err := ParseTBCD(b); s != "001002086" || err != nil {
		t.Errorf("read back %q, %v", s, err)
	}
	if s, err := ParseTBCD([]byte{0xf1, 0x21}); err == nil {
		t.Errorf("padding in the middle read as %q", s)
	}
}

func TestDNNLabels(t *testing.T) {
	b := DNN("ims.lab").AppendLabels(nil)
	if string(b) != "\x03ims\x03lab" {
		t.Errorf("got %q", b)
	}
	if d, err := DNNFromLabels(b); d != "ims.lab" || err != nil {
		t.Errorf("read back %q, %v", d, err)
	}
	if d, err := DNNFromLabels(b[:6]); err == nil {
		t.Errorf("a cut label read as %q", d)
	}
}
