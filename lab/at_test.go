package lab_test

import (
	"strings"
	"testing"
)

func TestATCommandsDriveTheUE(t *testing.T) {
	r := started(t, "ues: [{off: true, sessions: []}]")
	for _, step := range [][2]string{
		{"AT", ""},
		{"AT+CFUN?;+CGATT?;+C5GREG?", "+CFUN: 0|+CGATT: 0|+C5GREG: 0,0"},
		{"at+cfun=1", ""},
		{"AT+C5GREG=2;+C5GREG?", `+C5GREG: 2,1,"000001","0000001001",11,2,"01"`},
		{`AT+CGDCONT=3,"IPV4V6","internet"`, ""},
		{`AT+CGDCONT=1,"IP","ims"`, ""},
		{"AT+CGDCONT?", `+CGDCONT: 1,"IP","ims","",0,0,0,0,0,0,0|+CGDCONT: 3,"IPV4V6","internet","",0,0,0,0,0,0,0`},
		{"AT+CGACT=1,3", ""},
		{"AT+CGACT?", "+CGACT: 1,0|+CGACT: 3,1"},
		{"AT+CGPADDR", `+CGPADDR: 1|+CGPADDR: 3,"10.45.0.2","fd00:45:0:1::2"`},
		{"AT+CGACT=0,3;+CGDCONT=3;+CGACT=1;+CGPADDR=1", `+CGPADDR: 1,"10.46.0.2"`},
		{"AT+CGATT=0;+CGATT?;+CGACT?", "+CGATT: 0|+CGACT: 1,0"},
		{"AT+CGATT=1;+CGATT?;+CIMI", "+CGATT: 1|001010000000001"},
		{"AT+CGACT=?", "+CGACT: (0,1)"},
		{"AT+CFUN=4;+CFUN?", "+CFUN: 0"},
	} {
		if got := strings.Join(get(r, r.ue.AT(step[0])), "|"); got != step[1] {
			t.Fatalf("%s gave %s, want %s", step[0], got, step[1])
		}
	}
	r.calm()
}

func TestBadATCommandNamesItsFault(t *testing.T) {
	r := started(t, "")
	for line, want := range map[string]string{
		"AT+NOPE":                 "+CGDCONT",
		"AT+CFUN=7":               "<fun>",
		"AT+CFUN":                 "<fun>",
		"AT+CGACT=1,9":            "not defined",
		"AT+CGACT=2":              "<state>",
		"AT+CGDCONT=0":            "<cid>",
		`AT+CGDCONT=1,"IP","x"`:   "active",
		`AT+CGDCONT=4,"PPP"`:      "<PDP_type>",
		`AT+CGDCONT=4,"IP","a b"`: "a b",
		`AT+CGDCONT=4,"IP`:        "quote",
		"AT+CIMI?":                "no read form",
		"AT+CGATT?=1":             "not an AT command",
	} {
		says(t, failure(r, r.ue.AT(line)), want)
	}
}
