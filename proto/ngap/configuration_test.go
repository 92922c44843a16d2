package ngap

import (
	"reflect"
	"testing"

	"github.com/free5gc/ngap/ie"

	"github.com/cellrig/cellrig/proto/ident"
)

func TestUnavailableGUAMIWithATimerAndABackupDoesNotDisturbTheNext(t *testing.T) {
	const guami, timerAndName = "00f110" + "caff61", "0000" + "62"
	want := &AMFStatusIndication{[]ident.GUAMI{testGUAMI, testGUAMI}}
	b := having(want, ie.ProtocolIEIDUnavailableGUAMIList, reject, "01"+"60"+guami+timerAndName+"00"+guami)
	if got, err := Decode(b); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}
