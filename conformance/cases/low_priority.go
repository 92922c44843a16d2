package cases

import (
	"fmt"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/lterrc"
	"github.com/cellrig/cellrig/proto/naseps"
)

// TS 24.301 §5.6.1.2.
func plainServiceRequest() conformance.Case {
	return conformance.Case{
		ID:    "cellrig/plain-service-request",
		Title: "A network that takes no EXTENDED SERVICE REQUEST for packet services",
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			{Text: "A UE of low priority sends a plain SERVICE REQUEST", Fault: assumesExtendedService},
		},
		Config: func(c *config.Config) {
			cellA(lowPriority)(c)
			c.Core.MME.ExtendedServiceRequest = new(false)
		},
		Preamble: registeredIdle(naseps.LowPriority, naseps.NetworkFeatures{}),
		Script: func(s *conformance.Script) {
			var pdn transactions
			apn(1).ask(s.Step("1"), naseps.LowPriority)
			s.Step("2").Expect(connectionRequest(lterrc.CauseDelayTolerantAccess)).Pass()
			s.Step("3").Expect(shortServiceRequest).Check(1).Pass()
			restoresDefaultBearer(s, "4")
			s.Step("5").Expect(pdn.request(1, naseps.LowPriority)).Pass()
			pdn.accept(s, "6", "7", 1)
		},
	}
}

// TS 24.301 §5.6.1.6 l).
func extendedWaitIgnored() conformance.Case {
	return conformance.Case{
		ID:    "cellrig/extended-wait-ignored",
		Title: "The extended wait time binds only a UE that signalled low priority",
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			{Text: "A UE that did not signal low priority asks for service within the extended wait time", Fault: obeysExtendedWait},
		},
		Config:   cellA(ordinary),
		Preamble: registeredIdle(noIndicator, extendedServiceOnly),
		Script: func(s *conformance.Script) {
			var pdn transactions
			apn(1).ask(s.Step("1"), noIndicator).MayFail()
			s.Step("2").Expect(shortServiceRequest).Drop()
			s.Step("3").ReleaseWith(extendedWait(120 * time.Second))
			apn(2).ask(s.Step("4"), noIndicator).MayFail()
			s.Step("5").Expect(shortServiceRequest).Check(1).Pass()
			restoresDefaultBearer(s, "6")
			s.Step("7").Expect(pdn.request(2, noIndicator)).Pass()
			pdn.accept(s, "8", "9", 2)
		},
	}
}

// barClasses sets the extended access barring in the SIB14 of cell A.
func barClasses(step *conformance.Step, classes ...config.AccessClass) {
	step.Do(fmt.Sprintf("SIB14 bars the access classes %v", classes), func(n *lab.Network, _ *lab.UE) lab.Action {
		cell, _ := n.Cell("lte1") // cellA has made it
		return cell.BarExtended(config.EAB{Classes: classes})
	}).Wait()
}

// isBarred is steps 1 to 3: with every class barred, a request of low priority stays in the UE (TS 36.331 §5.3.3.12).
func isBarred(s *conformance.Script) {
	barClasses(s.Step("1"), 0, 1, 2, 3, 4, 5, 6, 7, 8, 9)
	apn(1).ask(s.Step("2"), naseps.LowPriority).MayFail()
	s.Step("3").ExpectNone(anySignalling, s.Now().Add(shortBackOff)).Check(1)
}

var obeysEAB = conformance.Purpose{Text: "A UE whose class is barred makes no request of low priority", Fault: ignoresEAB}

func extendedAccessBarring() conformance.Case {
	return conformance.Case{
		ID:    "cellrig/eab",
		Title: "Extended access barring",
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			obeysEAB,
			{Text: "It makes none at normal priority either, if its USIM allows no override", Fault: alwaysOverrides},
			{Text: "It answers paging", Fault: ignoresPaging},
			{Text: "It makes its request once the barring is lifted", Fault: staysBarred},
		},
		Config:   cellA(lowPriority),
		Preamble: lowPriorityIdle,
		Script: func(s *conformance.Script) {
			var pdn transactions
			isBarred(s)
			apn(2).ask(s.Step("4"), naseps.NormalPriority).MayFail()
			s.Step("5").ExpectNone(anySignalling, s.Now().Add(shortBackOff)).Check(2)
			s.Step("6").PingUE()
			s.Step("7").Expect(connectionRequest(lterrc.CauseMTAccess)).Check(3).Pass()
			s.Step("8").Expect(conformance.Uplink(echoReply)).Pass()
			s.Step("8").Pause(settling)
			s.Step("9").Release()
			barClasses(s.Step("10"))
			apn(3).ask(s.Step("11"), naseps.LowPriority).MayFail()
			s.Step("12").Expect(connectionRequest(lterrc.CauseDelayTolerantAccess)).Check(4).Pass()
			s.Step("13").Expect(pdn.request(3, naseps.LowPriority)).Check(4).Pass()
			pdn.accept(s, "14", "15", 3)
		},
	}
}

// TS 24.301 Annex D.
func eabOverride() conformance.Case {
	return conformance.Case{
		ID:    "cellrig/eab-override",
		Title: "Extended access barring is overridden",
		Basis: conformance.Own,
		Purposes: []conformance.Purpose{
			obeysEAB,
			{Text: "It makes one at normal priority, if its USIM allows the override", Fault: neverOverrides},
		},
		Config:   cellA(dualPriority),
		Preamble: lowPriorityIdle,
		Script: func(s *conformance.Script) {
			var pdn transactions
			isBarred(s)
			apn(1).ask(s.Step("4"), naseps.NormalPriority).MayFail()
			s.Step("5").Expect(connectionRequest(lterrc.CauseMOData)).Check(2).Pass()
			s.Step("6").Expect(extendedServiceRequest(naseps.NormalPriority)).Check(2).Pass()
			s.Step("7").Expect(pdn.request(1, naseps.NormalPriority)).Check(2).Pass()
			pdn.accept(s, "8", "9", 1)
		},
	}
}
