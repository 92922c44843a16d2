package load

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"

	"github.com/cellrig/cellrig/lab/config"
)

// Format is a form in which subscribers are exported.
type Format string

// The formats. YAML is a config for cellrig's own core.
const (
	CSV   Format = "csv"
	JSONL Format = "jsonl"
	YAML  Format = "yaml"
)

// subscriber is what any core needs to be told.
type subscriber struct {
	IMSI string `json:"imsi"`
	K    string `json:"k"`
	OPc  string `json:"opc"`
	AMF  string `json:"amf"`
	SQN  string `json:"sqn"`
	DNN  string `json:"dnn"`
	SST  uint8  `json:"sst"`
	SD   string `json:"sd"`
}

// Export writes the subscribers of all shards of a resolved plan, with their keys.
func (p Plan) Export(w io.Writer, base *config.Config, format Format) error {
	c, err := p.core(base)
	if err != nil {
		return err
	}
	u, out := c.UEs[0], bufio.NewWriter(w)
	session, slice := u.Sessions[0], c.Slices[0]
	if session.Slice != nil {
		slice = *session.Slice
	}
	s := subscriber{
		K: fmt.Sprintf("%x", u.K[:]), OPc: fmt.Sprintf("%x", u.OPc[:]), AMF: "8000", SQN: fmt.Sprintf("%012x", uint64(u.SQN)),
		DNN: string(session.Network), SST: slice.SST(),
	}
	if sd, ok := slice.SD(); ok {
		s.SD = fmt.Sprintf("%06x", sd)
	}
	switch format {
	case YAML:
		fmt.Fprintf(out, "subscribers:\n  - {imsi: %q, count: %d, k: %q, opc: %q, sqn: %q}\n", u.IMSI, u.Count, s.K, s.OPc, s.SQN)
		dn := config.Default().Networks[0]
		pool := dn.IPv4
		if widen(&dn, u.Count); dn.IPv4 != pool {
			fmt.Fprintf(out, "networks:\n  - {name: %q, ipv4: %v}\n", s.DNN, dn.IPv4)
		}
	case CSV:
		table := csv.NewWriter(out)
		_ = table.Write([]string{"imsi", "k", "opc", "amf", "sqn", "dnn", "sst", "sd"}) // out keeps the first error
		for i := range u.Count {
			_ = table.Write([]string{string(u.IMSIAt(i)), s.K, s.OPc, s.AMF, s.SQN, s.DNN, fmt.Sprint(s.SST), s.SD})
		}
		table.Flush()
	case JSONL:
		for i, lines := 0, json.NewEncoder(out); i < u.Count; i++ {
			s.IMSI = string(u.IMSIAt(i))
			_ = lines.Encode(s)
		}
	default:
		return fmt.Errorf("the format is %s, %s or %s, not %q", CSV, JSONL, YAML, format)
	}
	return out.Flush()
}
