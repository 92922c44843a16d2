package lab_test

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/qos"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// protocolOf returns the protocol of a message of NGAP, S1AP or NAS, and "" for any other.
func protocolOf(m proto.Message) string {
	switch m.(type) {
	case ngap.Message:
		return "NGAP"
	case s1ap.Message:
		return "S1AP"
	case nas5gs.SMMessage:
		return "5GSM"
	case nas5gs.Message:
		return "5GMM"
	case naseps.Message:
		return "EPS NAS"
	}
	return ""
}

// recoded returns a message as its receiver would read it, or nil if it cannot be sent.
func recoded(m proto.Message) proto.Message {
	switch m := m.(type) {
	case ngap.Message:
		return through(m, ngap.Encode, ngap.Decode)
	case s1ap.Message:
		return through(m, s1ap.Encode, s1ap.Decode)
	case nas5gs.Message:
		return through(m, nas5gs.Encode, nas5gs.Decode)
	case naseps.Message:
		from := func(sender nasie.Sender) proto.Message {
			return through(m, naseps.Encode, func(b []byte) (naseps.Message, error) { return naseps.Decode(b, sender) })
		}
		if read := from(nasie.FromUE); reflect.TypeOf(read) == reflect.TypeOf(m) {
			return read
		}
		return from(nasie.FromNetwork)
	}
	return nil
}

func through[M proto.Message](m M, encode func(M) ([]byte, error), decode func([]byte) (M, error)) proto.Message {
	b, err := encode(m)
	if err == nil {
		m, err = decode(b)
	}
	if err != nil {
		return nil
	}
	return m
}

// errands take a UE through the procedures of both systems, in a network with fourCells.
func errands(r *rig) (all []func()) {
	u, s := r.ue, r.ue.Subscriber()
	hop := func(cell string, route config.HandoverRoute) func() { return func() { u.Handover(cell, route) } }
	inOneSystem := []func(){
		func() { u.Idle() },
		func() { u.Ping(lab.PingOptions{Downlink: true}) },
		func() { u.RequestFlow("internet", qos.Flow{Class: 7}, icmp) },
		func() { u.RequestFlow("internet", qos.Flow{QFI: 2, Class: 6}) },
		func() { u.ReleaseFlow("internet", 2) },
		func() { s.ReleaseUserPlane("internet") },
		func() { u.Ping(lab.PingOptions{}) },
		func() { s.ReallocateGUTI() },
		func() { s.RequestIMEISV() },
		func() { u.Disconnect("ims") },
		func() { u.Connect(config.Session{Network: "ims"}) },
	}
	return slices.Concat(inOneSystem,
		[]func(){hop("nr2", config.HandoverDirect), hop("nr1", config.HandoverViaCore), hop("lte1", "")},
		[]func(){hop("lte2", config.HandoverDirect), hop("lte1", config.HandoverViaCore), hop("nr2", "")},
		[]func(){func() { s.Deregister(true, 0) }, func() { r.cell("nr1").Switch(false); r.cell("nr2").Switch(false) }},
		inOneSystem,
		[]func(){func() { s.Deregister(true, 0) }, func() { u.Deregister() }, func() { u.On() }},
		[]func(){func() { r.cell("nr1").Switch(true); r.cell("lte1").Switch(false); r.cell("lte2").Switch(false) }, func() { u.Deregister() }},
	)
}

// rare are the messages that no errand brings.
func rare() []proto.Message {
	ng, s1, nas := ngap.CauseMiscUnspecified, s1ap.CauseMiscUnspecified, []byte{1, 2, 3}
	transfer, _ := ngap.PathSwitchRequestUnsuccessfulTransfer{Cause: ng}.Encode()
	return []proto.Message{
		&ngap.NGSetupFailure{Cause: ng}, &ngap.NGReset{Cause: ng}, &ngap.NGResetAcknowledge{},
		&ngap.ErrorIndication{AMF: new(ngap.AMFUEID(1)), RAN: new(ngap.RANUEID(1)), Cause: ngap.CauseUnknownLocalUEID},
		&ngap.RANConfigurationUpdate{}, &ngap.RANConfigurationUpdateAcknowledge{}, &ngap.RANConfigurationUpdateFailure{Cause: ng},
		&ngap.AMFConfigurationUpdate{}, &ngap.AMFConfigurationUpdateAcknowledge{}, &ngap.AMFConfigurationUpdateFailure{Cause: ng},
		&ngap.AMFStatusIndication{Unavailable: []ident.GUAMI{{PLMN: home}}}, &ngap.OverloadStart{Action: ngap.OverloadRejectData}, &ngap.OverloadStop{},
		&ngap.NASNonDeliveryIndication{NAS: nas, Cause: ngap.CauseXnHandoverTriggered}, &ngap.InitialContextSetupFailure{Cause: ng},
		&ngap.UEContextModificationRequest{}, &ngap.UEContextModificationResponse{}, &ngap.UEContextModificationFailure{Cause: ng},
		&ngap.HandoverPreparationFailure{Cause: ng}, &ngap.HandoverFailure{Cause: ng}, &ngap.HandoverCancel{Cause: ng}, &ngap.HandoverCancelAcknowledge{},
		&ngap.PathSwitchRequestFailure{Released: []ngap.SessionTransfer{{PSI: 1, Transfer: transfer}}},

		&s1ap.S1SetupFailure{Cause: s1}, &s1ap.Reset{Cause: s1}, &s1ap.ResetAcknowledge{},
		&s1ap.ErrorIndication{MME: new(s1ap.MMEUEID(1)), ENB: new(s1ap.ENBUEID(1)), Cause: s1ap.CauseUnknownUEIDPair},
		&s1ap.ENBConfigurationUpdate{}, &s1ap.ENBConfigurationUpdateAcknowledge{}, &s1ap.ENBConfigurationUpdateFailure{Cause: s1},
		&s1ap.MMEConfigurationUpdate{}, &s1ap.MMEConfigurationUpdateAcknowledge{}, &s1ap.MMEConfigurationUpdateFailure{Cause: s1},
		&s1ap.OverloadStart{Action: s1ap.OverloadRejectData}, &s1ap.OverloadStop{},
		&s1ap.NASNonDeliveryIndication{NAS: nas, Cause: s1ap.CauseX2HandoverTriggered}, &s1ap.InitialContextSetupFailure{Cause: s1},
		&s1ap.UEContextModificationRequest{}, &s1ap.UEContextModificationResponse{}, &s1ap.UEContextModificationFailure{Cause: s1},
		&s1ap.HandoverPreparationFailure{Cause: s1}, &s1ap.HandoverFailure{Cause: s1}, &s1ap.HandoverCancel{Cause: s1}, &s1ap.HandoverCancelAcknowledge{},
		&s1ap.PathSwitchRequestFailure{Cause: s1}, &s1ap.BearerReleaseIndication{Bearers: []s1ap.BearerCause{{EBI: 5, Cause: s1}}},

		&nas5gs.AuthenticationFailure{Cause: nas5gs.CauseSynchFailure, AUTS: make([]byte, 14)}, &nas5gs.SecurityModeReject{Cause: 24},
		&nas5gs.MMStatus{Cause: 111}, &nas5gs.SMStatus{SMHeader: nas5gs.SMHeader{PSI: 1}, Cause: nas5gs.SMCauseInvalidPSI},
		&nas5gs.SessionModificationCommandReject{SMHeader: nas5gs.SMHeader{PSI: 1}, Cause: 111},

		&naseps.AuthenticationFailure{Cause: naseps.CauseSynchFailure, AUTS: make([]byte, 14)}, &naseps.SecurityModeReject{Cause: 24},
		&naseps.AuthenticationResponse{RES: make([]byte, 8)}, &naseps.MMStatus{Cause: 111}, &naseps.SMStatus{SMHeader: naseps.SMHeader{EBI: 5}, Cause: naseps.SMCauseInvalidEBI},
		&naseps.ExtendedServiceRequest{Type: naseps.ServicePacket}, &naseps.ModifyBearerReject{SMHeader: naseps.SMHeader{EBI: 7}, Cause: 111},
		&naseps.ActivateDefaultBearerReject{SMHeader: naseps.SMHeader{EBI: 6}, Cause: 111},
		&naseps.ActivateDedicatedBearerReject{SMHeader: naseps.SMHeader{EBI: 7}, Cause: 111},
	}
}

var home = ident.MustPLMN("001", "01")

// samples has one message of each kind, by protocol. They are to be copied, and not changed.
type samples map[string][]proto.Message

var gathered samples

func gather(t *testing.T) samples {
	if gathered != nil {
		return gathered
	}
	byKind := map[string]proto.Message{}
	keep := func(m proto.Message) {
		if copied := recoded(m); copied != nil {
			kind := fmt.Sprintf("%T", m)
			byKind[kind] = cmp.Or(byKind[kind], copied)
		}
	}
	r := wired(t, four)
	r.Intercept(func(c *lab.Crossing) { keep(c.Message) })
	r.do(r.Start())
	for _, errand := range errands(r) {
		errand()
		r.sleep(4 * time.Second)
	}
	for _, m := range rare() {
		keep(m)
	}
	all := samples{}
	for _, kind := range slices.Sorted(maps.Keys(byKind)) {
		m := byKind[kind]
		all[protocolOf(m)] = append(all[protocolOf(m)], m)
	}
	equal(t, []int{len(all["NGAP"]), len(all["S1AP"])}, []int{50, 49}) // as in each package's kinds.go
	gathered = all
	return all
}

func sample[M proto.Message](t *testing.T) (m M) {
	all := gather(t)[protocolOf(m)]
	return recoded(all[slices.IndexFunc(all, func(other proto.Message) bool { _, ok := other.(M); return ok })]).(M)
}

// ids are the two identities of a connection on N2 or S1-MME.
type ids struct{ core, ran uint64 }

// identities calls do for each field of a message that holds one.
func identities(m proto.Message, do func(field reflect.Value, ofCore bool)) {
	for _, field := range fieldsOf(m) {
		switch field.Interface().(type) {
		case ngap.AMFUEID, s1ap.MMEUEID:
			do(field, true)
		case ngap.RANUEID, s1ap.ENBUEID:
			do(field, false)
		}
	}
}

func idsOf(m proto.Message) (found ids) {
	identities(m, func(field reflect.Value, ofCore bool) {
		if ofCore {
			found.core = field.Uint()
		} else {
			found.ran = field.Uint()
		}
	})
	return found
}

// under returns a copy of a message with those identities.
func under(to ids, m proto.Message) proto.Message {
	m = recoded(m)
	identities(m, func(field reflect.Value, ofCore bool) {
		if field.SetUint(to.ran); ofCore {
			field.SetUint(to.core)
		}
	})
	return m
}

func fieldsOf(m proto.Message) []reflect.Value { return fields(reflect.ValueOf(m)) }

// fields returns all that can be set in a value, at any depth, but for single octets.
func fields(v reflect.Value) (all []reflect.Value) {
	if v.CanSet() {
		all = append(all, v)
	}
	switch v.Kind() {
	case reflect.Pointer:
		if !v.IsNil() {
			all = append(all, fields(v.Elem())...)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).IsExported() {
				all = append(all, fields(v.Field(i))...)
			}
		}
	case reflect.Slice:
		for i := 0; v.Type().Elem() != reflect.TypeFor[byte]() && i < v.Len(); i++ {
			all = append(all, fields(v.Index(i))...)
		}
	}
	return all
}
