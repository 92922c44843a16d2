package lab_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab"
)

// terminal is at the other end of a modem's line.
type terminal struct {
	*rig
	line io.ReadWriteCloser
}

func (r *rig) terminal() terminal { return terminal{r, get(r, r.ue.Modem())} }

// types wants exactly that answer, in which | stands for CR LF.
func (d terminal) types(text, want string) {
	d.t.Helper()
	if _, err := io.WriteString(d.line, text); err != nil {
		d.t.Fatal(err)
	}
	d.hears(want)
}

func (d terminal) hears(want string) {
	d.t.Helper()
	want = strings.ReplaceAll(want, "|", "\r\n")
	got, octet := "", make([]byte, 1)
	defer time.AfterFunc(time.Minute, func() { _ = d.line.Close() }).Stop()
	for got != want {
		n, err := d.line.Read(octet)
		if got += string(octet[:n]); err != nil || !strings.HasPrefix(want, got) {
			d.t.Fatalf("the modem says %q (%v), want %q", got, err, want)
		}
	}
}

func TestEndlessLineIsAnErrorAndTheNextIsAnswered(t *testing.T) {
	if !testenv.Capped(t, 40) {
		return
	}
	d := started(t, "").terminal()
	d.types("ATE0\rAT", "ATE0\r|OK|")
	if _, err := io.Copy(d.line, testenv.Repeated('I', 20<<20)); err != nil {
		t.Fatal(err)
	}
	d.types("\rAT\r", "|ERROR||OK|")
}

func TestModemFramesItsAnswersAsV250Does(t *testing.T) {
	d := started(t, "").terminal()
	for _, step := range [][2]string{
		{"AT\r\n", "AT\r|OK|"},
		{"noise at+cfx\bun?\r", "noise at+cfx\bun?\r|+CFUN: 1||OK|"},
		{"A/", "A/|+CFUN: 1||OK|"},
		{"ATQ0 V1 E0 S0=0 &C1 &D2 +FCLASS=0\r", "ATQ0 V1 E0 S0=0 &C1 &D2 +FCLASS=0\r|OK|"},
		{"ATI\rATH\r", "|cellrig|cellrig UE|Revision: 01||OK||OK|"},
		{"ATV0S3?\r", "013|0\r"},
		{"ATE2\r", "4\r"},
		{"ATQ1V1+CGMI\r", "|cellrig|"},
		{"ATQ+CFUN=7\r", "|ERROR|"},
		{"AT+CMEE=1;+CFUN=7\r", "|+CME ERROR: 50|"},
		{"AT+NOPE\r", "|ERROR|"},
		{"AT+CGDCONT=3,\"IP\",\"nope\";+CGACT=1,3\r", "|+CME ERROR: 127|"},
		{"AT+CMEE=2;+CPIN=\"0000\"\r", "|+CME ERROR: operation not allowed|"},
		{"AT" + strings.Repeat(" ", 5000) + "\r", "|ERROR|"},
		{"ATD*99#\r", "|NO CARRIER|"},
		{"ATZ\rAT+CMEE?\r", "|OK|AT+CMEE?\r|+CMEE: 0||OK|"},
	} {
		d.types(step[0], step[1])
	}
}

func TestModemAnswersWhatScriptsBeginWith(t *testing.T) {
	// The IMEI is the example of TS 23.003 annex B.
	r := started(t, `networks: [{name: internet, dns: [10.45.0.53]}]
ues: [{imeisv: "2605317931138307"}]`)
	for line, want := range map[string]string{
		"AT+CGSN;+CGSN=2;+CGMR":       `260531793113837|+CGSN: "2605317931138307"|Revision: 07`,
		"AT+CPIN?;+CSQ":               "+CPIN: READY|+CSQ: 16,99",
		"AT+COPS?;+COPS=3,2;+COPS?":   `+COPS: 0,0,"cellrig",11|+COPS: 0,2,"00101",11`,
		"AT+CREG?;+CEREG?;+CLIP?":     "+CREG: 0,1|+CEREG: 0,0|+CLIP: 0,1",
		"AT+CGCONTRDP=1;+CGCONTRDP=?": `+CGCONTRDP: 1,5,"internet","10.45.0.2.255.255.255.255","","10.45.0.53","","","",0,0,1400|+CGCONTRDP: (1-15)`,
	} {
		equal(t, strings.Join(get(r, r.ue.AT(line)), "|"), want)
	}
	r.do(r.ue.Off())
	equal(t, get(r, r.ue.AT("AT+CSQ;+COPS?;+CGCONTRDP")), []string{"+CSQ: 99,99", "+COPS: 0"})
}

func TestModemReportsRegistrationAndSessionsOnlyWhenAsked(t *testing.T) {
	r := started(t, "cells: [{rat: eutra}]\nues: [{off: true}]")
	d := r.terminal()
	d.types("ATE0+CFUN=1;+CFUN=0\r", "ATE0+CFUN=1;+CFUN=0\r|OK|")
	d.types("AT+CEREG=2;+CGEREP=1;+CFUN=1\r", `|OK||+CEREG: 2||+CEREG: 1,"0002","00000101",7||+CGEV: ME PDN ACT 1||+CGEV: ME PDN ACT 2|`)
	r.do(r.ue.Subscriber().ReleaseSession("ims", 0))
	d.hears("|+CGEV: NW PDN DEACT 2|")
	d.types("AT+CGACT=1,2;+CGACT=0,2\r", "|OK||+CGEV: ME PDN ACT 2||+CGEV: ME PDN DEACT 2|")
	d.types("AT+CEREG=0;+CGATT=0\r", "|OK||+CGEV: ME DETACH|")
	d.types("AT+CGEREP=0;+CGATT=1;+CGEREP=1\r", "|OK|")
	r.sleep(time.Second)
	d.types("AT\r", "|OK|")
	r.do(r.ue.Subscriber().Deregister(false, 0))
	d.hears("|+CGEV: NW DETACH|")
}

func TestModemRingsAndLosesItsCarrier(t *testing.T) {
	r := started(t, "ues: [{count: 2}]")
	d, caller := r.terminal(), r.UEs()[1]
	d.types("ATE0+CLIP=1\r", "ATE0+CLIP=1\r|OK|")
	caller.Call("5550000001")
	const ring = `|RING||+CLIP: "5550000002",129|`
	d.hears(ring)
	first := r.Now()
	d.hears(ring)
	equal(t, r.Now()-first, 3*time.Second)
	d.types("ATA\r", "|OK|")
	r.do(caller.HangUp())
	d.hears("|NO CARRIER|")

	r.sleep(time.Minute)
	d.types("ATS0=1+CRC=1;+CLIP=0\r", "|OK|")
	equal(t, get(r, caller.Call("5550000001")).State, "active")
	d.types("ATH\rAT\r", "|+CRING: VOICE||OK||OK|")
	r.sleep(time.Minute)
	d.types("ATD999;\r", "|OK||NO CARRIER|")
}

func TestClosingTheModemEndsAReadAndFreesThePort(t *testing.T) {
	r := wiredWith(t, "", lab.Options{})
	d, ended := r.terminal(), make(chan error)
	says(t, failure(r, r.ue.Modem()), "already open")
	go func() {
		_, err := d.line.Read(make([]byte, 1))
		ended <- err
	}()
	if err := errors.Join(d.line.Close(), <-ended); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("the read ended with %v", err)
	}
	r.terminal().types("AT\r", "AT\r|OK|")
}

func FuzzModemSurvivesAnyInput(f *testing.F) {
	for _, seed := range []string{"ATS3=65S4=0\rAT+CSQA", "AT?\rAT=\rAT;=?\rAT\"\r", "\b\bA/AT\b\b\r", "AT+CFUN=0;+CFUN=1\rATD100;\rATZ\r", "ATS99999999999999999999=1\r"} {
		f.Add([]byte(seed))
	}
	for command := range strings.FieldsSeq(`+CMEE=2 +FCLASS=0 +CGSN=1 +CPIN="1" +CFUN=4,0 +CGATT=0 +COPS=1,2,"00101",7 +CREG=2 +CGREG=1 +CEREG=2
		+C5GREG=2 +CGDCONT=3,"IPV4V6","internet" +CGACT=0,1,2 +CGPADDR=1,2 +CGCONTRDP=1 +CGEREP=1,0 +CHUP +CLCC +CLIP=1 +CRC=1 E0V0Q1&F S0=1`) {
		name, _, _ := strings.Cut(command, "=")
		f.Add(fmt.Appendf(nil, "AT%s\rAT%s?\rAT%[2]s=?\r", command, name))
	}
	f.Fuzz(func(t *testing.T, typed []byte) {
		testenv.Running.Hold(t, len(typed), func() {
			r := started(t, "")
			if _, err := r.terminal().line.Write(typed); err != nil {
				t.Fatal(err)
			}
			r.sleep(time.Minute)
			equal(t, get(r, r.ue.AT("AT+CIMI")), []string{"001010000000001"})
		})
	})
}
