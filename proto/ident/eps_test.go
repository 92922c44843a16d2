package ident

import "testing"

// TS 23.003 §2.10.2.1.2: the region and the set's high eight bits are the group; its low two and the pointer, the code.
func TestGUTIMapsBetweenTheSystemsBitForBit(t *testing.T) {
	home := MustPLMN("001", "01")
	nr := GUTI5G{GUAMI{home, AMFID{Region: 0xca, Set: 0b1011001110, Pointer: 0b010101}}, 0xc0000001}
	lte := GUTI{GUMMEI{home, MMEID{Group: 0xcab3, Code: 0b10010101}}, 0xc0000001}
	if nr.ToEPS() != lte || lte.To5GS() != nr {
		t.Errorf("got %v and %v", nr.ToEPS(), lte.To5GS())
	}
	if got := lte.String(); got != "guti-00101cab395c0000001" {
		t.Errorf("got %s", got)
	}
	if got := STMSIFromUint40(0x95c0000001); got != lte.STMSI() {
		t.Errorf("got %+v", got)
	}
}

func TestCellIdentityStartsWithTheENBs(t *testing.T) {
	if macro, home := (ENBID{0x19b, 20}).Cell(1), (ENBID{0xabcdef1, 28}).Cell(0); macro != 0x19b01 || home != 0xabcdef1 {
		t.Errorf("got %#x and %#x", macro, home)
	}
}
