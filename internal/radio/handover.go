package radio

import (
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/security"
)

// RRCKeys derives the keys of the signalling radio bearers from a KgNB or a KeNB.
func RRCKeys(rat RAT, key security.Key256, c security.Ciphering, i security.Integrity) security.Keys {
	if rat == NR {
		return security.RRCKeys(key, c, i)
	}
	return security.EPSRRCKeys(key, c, i)
}

// CellKey derives the KgNB or the KeNB of the next cell.
func CellKey(rat RAT, key security.Key256, pci mobility.PCI, frequency uint32) security.Key256 {
	if rat == NR {
		return security.KgNBStar(key, uint16(pci), frequency)
	}
	return security.KeNBStar(key, uint16(pci), frequency)
}

// ShortMACInput returns what a UE signs to re-establish, in the cell of that identity, the connection that it had in another.
func ShortMACInput(rat RAT, source mobility.PCI, target uint64, id mobility.CRNTI) ([]byte, error) {
	if rat == NR {
		return nrrrc.ShortMACInput(source, ident.NCI(target), id)
	}
	return lterrc.ShortMACInput(source, ident.ECI(target), id)
}

// PackCommand returns the container in which the target of a handover gives its reconfiguration to the source.
func PackCommand(m proto.Message) ([]byte, error) {
	if m, ok := m.(*nrrrc.Reconfiguration); ok {
		b, err := nrrrc.EncodeReconfiguration(m)
		if err != nil {
			return nil, err
		}
		return nrrrc.EncodeHandoverCommand(b)
	}
	b, _, err := Encode(EUTRA, m)
	if err != nil {
		return nil, err
	}
	return lterrc.EncodeHandoverCommand(b)
}

// UnpackCommand undoes PackCommand.
func UnpackCommand(rat RAT, container []byte) (proto.Message, error) {
	if rat == NR {
		b, err := nrrrc.DecodeHandoverCommand(container)
		if err != nil {
			return nil, err
		}
		return nrrrc.DecodeReconfiguration(b)
	}
	b, err := lterrc.DecodeHandoverCommand(container)
	if err != nil {
		return nil, err
	}
	return lterrc.Decode(lterrc.DLDCCH, b)
}
