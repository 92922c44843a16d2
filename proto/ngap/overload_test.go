package ngap

import (
	"strings"
	"testing"
)

func TestOverloadActionTurnsAwayItsOwnCauses(t *testing.T) {
	for action, want := range map[OverloadAction]string{
		0:                        "",
		OverloadRejectData:       "mo-Data mo-VoiceCall mo-VideoCall mo-SMS",
		OverloadRejectSignalling: "mo-Signalling mo-Data mo-VoiceCall mo-VideoCall mo-SMS",
		OverloadPermitEmergency: "highPriorityAccess mo-Signalling mo-Data mo-VoiceCall mo-VideoCall mo-SMS " +
			"mps-PriorityAccess mcs-PriorityAccess notAvailable mo-ExceptionData",
		OverloadPermitHighPriority: "emergency mo-Signalling mo-Data mo-VoiceCall mo-VideoCall mo-SMS notAvailable mo-ExceptionData",
	} {
		var refused []string
		for cause := range EstablishmentMOExceptionData + 1 {
			if !action.Permits(cause) {
				refused = append(refused, cause.String())
			}
		}
		if got := strings.Join(refused, " "); got != want {
			t.Errorf("%v refuses %q, want %q", action, got, want)
		}
	}
}

func TestOverloadOutOfRangeIsRefusedByName(t *testing.T) {
	for want, m := range map[string]*OverloadStart{
		"load reduction 100 is not":      {OverloadRejectData, 100},
		"overload action value 9 is not": {Action: 9},
	} {
		if _, err := Encode(m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
