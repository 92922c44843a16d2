package s1ap

import (
	"strings"
	"testing"
)

func TestOverloadActionTurnsAwayItsOwnCauses(t *testing.T) {
	for action, want := range map[OverloadAction]string{
		0:                              "",
		OverloadRejectData:             "mo-Data delay-TolerantAccess mo-VoiceCall",
		OverloadRejectSignalling:       "mo-Signalling mo-Data delay-TolerantAccess mo-VoiceCall",
		OverloadPermitEmergency:        "highPriorityAccess mo-Signalling mo-Data delay-TolerantAccess mo-VoiceCall mo-ExceptionData",
		OverloadPermitHighPriority:     "emergency mo-Signalling mo-Data delay-TolerantAccess mo-VoiceCall mo-ExceptionData",
		OverloadRejectDelayTolerant:    "delay-TolerantAccess",
		OverloadPermitExceptionReports: "emergency mo-Signalling mo-Data delay-TolerantAccess mo-VoiceCall",
		OverloadRejectControlPlaneData: "",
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

func TestOverloadResponseOfALaterReleaseIsNotComprehended(t *testing.T) {
	_, err := Decode(having(&OverloadStart{Action: OverloadRejectData}, overloadResponseIE.ID, overloadResponseIE.Criticality, "800100"))
	if !isFault(err, overloadResponseIE.ID, IEInvalid) || CauseOf(err) != CauseAbstractSyntaxErrorReject {
		t.Errorf("got %v", err)
	}
}
