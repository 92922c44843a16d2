package conformance_test

import (
	"context"
	"fmt"
	"time"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto/nas5gs"
)

func Example() {
	const t3517 = 15 * time.Second
	dataRequest := conformance.Uplink(conformance.Is("service type", nas5gs.ServiceData,
		func(m *nas5gs.ServiceRequest) nas5gs.ServiceType { return m.Type }))
	hasty := conformance.Fault{Name: "hasty", Config: func(c *config.Config) { c.Timers["T3517"] = 5 * time.Second }}

	retry := conformance.Case{
		ID:       "example/retry",
		Basis:    conformance.Own,
		Purposes: []conformance.Purpose{{Text: "The UE asks again when T3517 expires", Fault: hasty}},
		Config:   func(c *config.Config) { c.Timers["inactivity"] = time.Hour },
		Preamble: func(s *conformance.Script) { s.Step("").Release() },
		Script: func(s *conformance.Script) {
			s.Step("1").UE().PingEvery(5 * time.Second)
			first := s.Step("2").Expect(dataRequest).Drop()
			s.Step("3").Expect(dataRequest).NotBefore(first.Add(t3517)).Check(1).Pass()
		},
	}

	for _, fault := range []conformance.Fault{{}, hasty} {
		result, err := conformance.Run(context.Background(), retry, conformance.Options{Fault: fault})
		if err != nil {
			panic(err)
		}
		fmt.Printf("%s %q\n", result.Verdict, result.Reason)
	}
	// Output:
	// PASS ""
	// FAIL "step 3: SERVICE REQUEST: time: wanted 15.000 s or later, got 5.000 s"
}
