package main

import (
	"bytes"
	"context"
	"errors"
	"strings"
	"time"

	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/nrrrc"
	"github.com/cellrig/cellrig/proto/s1ap"
	"github.com/cellrig/cellrig/proto/security"
)

// codecCost times what one registration with its session cannot do without: decoding and encoding each of its messages
// once, protecting and checking those of NAS and RRC, Milenage at both ends, and the key derivations. Messages inside
// others, such as NGAP's transfers and 5GSM, are left out, so the figure is on the low side.
func codecCost(ctx context.Context, rat config.RAT) (time.Duration, error) {
	const rounds = 5000
	messages, err := messagesOf(ctx, rat)
	if err != nil {
		return 0, err
	}
	derivations := 2 * 9
	if rat == config.EUTRA {
		derivations = 2 * 6
	}
	credentials, codecs := security.Credentials{K: security.Key128{1}}, codecsByProtocol()
	began := time.Now()
	for round := range rounds {
		v := credentials.Vector([16]byte{byte(round), byte(round >> 8)}, 32, [2]byte{0x80})
		_, err := credentials.Verify(v.RAND, v.AUTN)
		var key security.Key256
		for range derivations {
			key = security.KgNB(key, security.Count(round))
		}
		keys := security.RRCKeys(key, security.NEA2, security.NIA2)
		for _, m := range messages {
			err = errors.Join(err, codecs[m.Protocol](m.Bytes))
			if m.Protocol != trace.NGAP && m.Protocol != trace.S1AP && !strings.HasSuffix(string(m.Protocol), "ccch") {
				for range 2 { // and so back to the plain bytes
					keys.Cipher(0, 1, security.Uplink, m.Bytes)
					keys.MAC(0, 1, security.Uplink, m.Bytes)
				}
			}
		}
		if err != nil {
			return 0, err
		}
	}
	return time.Since(began) / rounds, nil
}

func messagesOf(ctx context.Context, rat config.RAT) (messages []lab.Event, _ error) {
	c := &config.Config{Cells: []config.Cell{{RAT: rat}}, UEs: []config.UE{{Sessions: []config.Session{{Network: "internet"}}}}}
	n, err := lab.New(c, lab.Options{Virtual: true})
	if err != nil {
		return nil, err
	}
	defer n.Close()
	n.Watch(lab.MessageEvent, func(e lab.Event) {
		if e.UE != "" && e.Bytes != nil && !strings.Contains(string(e.Protocol), "bcch") {
			e.Bytes = bytes.Clone(e.Bytes)
			messages = append(messages, e)
		}
	})
	err = n.Start().Wait(ctx)
	return messages, err
}

func roundTrip[M proto.Message](decode func([]byte) (M, error), encode func(M) ([]byte, error)) func([]byte) error {
	return func(b []byte) error {
		m, err := decode(b)
		if err == nil {
			_, err = encode(m)
		}
		return err
	}
}

func codecsByProtocol() map[lab.Protocol]func([]byte) error {
	all := map[lab.Protocol]func([]byte) error{
		trace.NGAP: roundTrip(ngap.Decode, ngap.Encode), trace.S1AP: roundTrip(s1ap.Decode, s1ap.Encode),
		trace.NAS5GS: roundTrip(nas5gs.Decode, nas5gs.Encode),
		trace.NASEPS: roundTrip(func(b []byte) (naseps.Message, error) { return naseps.Decode(b, naseps.GuessSender(b)) }, naseps.Encode),
	}
	for c := nrrrc.ULCCCH; c <= nrrrc.DLDCCH; c++ {
		all[radio.NRProtocol(c)] = roundTrip(func(b []byte) (nrrrc.Message, error) { return nrrrc.Decode(c, b) }, nrrrc.Encode)
	}
	for c := lterrc.ULCCCH; c <= lterrc.DLDCCH; c++ {
		all[radio.LTEProtocol(c)] = roundTrip(func(b []byte) (lterrc.Message, error) { return lterrc.Decode(c, b) }, lterrc.Encode)
	}
	return all
}
