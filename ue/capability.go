package ue

import (
	"slices"
	"sync"

	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/nrrrc"
)

var nrBands, eutraBands = []uint16{1, 3, 7, 28, 41, 77, 78}, []uint16{1, 3, 7, 8, 20, 28, 38, 40, 41}

// The radio capabilities are the same for every UE, as they are for every device of one model. Neither can fail to encode.
var (
	nrCapability = sync.OnceValue(func() []byte {
		b, _ := nrrrc.EncodeNRCapability(nrBands, eutraBands)
		return b
	})
	eutraCapability = sync.OnceValue(func() []byte {
		b, _ := lterrc.EncodeEUTRACapability(eutraBands, nrBands)
		return b
	})
)

// TS 38.331 §5.6.1.3.
func (c *nrConnection) onCapabilityEnquiry(m *nrrrc.CapabilityEnquiry) {
	answer := &nrrrc.CapabilityInformation{Transaction: m.Transaction}
	if slices.Contains(m.RATs, nrrrc.RATNR) {
		answer.Containers = append(answer.Containers, nrrrc.CapabilityContainer{RAT: nrrrc.RATNR, Value: nrCapability()})
	}
	if slices.Contains(m.RATs, nrrrc.RATEUTRA) {
		answer.Containers = append(answer.Containers, nrrrc.CapabilityContainer{RAT: nrrrc.RATEUTRA, Value: eutraCapability()})
	}
	c.send(answer)
}

// TS 36.331 §5.6.3.3.
func (c *eutraConnection) onCapabilityEnquiry(m *lterrc.CapabilityEnquiry) {
	all := []lterrc.CapabilityContainer{{RAT: lterrc.RATEUTRA, Value: eutraCapability()}, {RAT: lterrc.RATNR, Value: nrCapability()}}
	asked := slices.DeleteFunc(all, func(c lterrc.CapabilityContainer) bool { return !slices.Contains(m.RATs, c.RAT) })
	c.send(&lterrc.CapabilityInformation{Transaction: m.Transaction, Containers: asked})
}
