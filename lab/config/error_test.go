package config

import (
	"fmt"
	"strings"
	"testing"
)

func errorsOf(t testing.TB, err error) []*Error {
	t.Helper()
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		t.Fatalf("got %v, want errors", err)
	}
	return collect(joined.Unwrap(), func(e error) *Error { return e.(*Error) })
}

const secret = "8baf473f2f8fd09487cccbd7097c6862"

func route(number, address string) string {
	return fmt.Sprintf("core: {ims: {routes: [{number: %q, address: %q}]}}\n", number, address)
}

// faults each give one error, which starts as shown after the file's name.
var faults = []struct{ text, want string }{
	{"plmn:\n  mcc: 'MCC'", `2: plmn.mcc: must be three digits, such as "001"`},
	{"plmn: {mnc: “01”}", `1: plmn.mnc: must be two or three digits, such as "01"; use straight quotes`},
	{"plmn: {“mnc”: 01}", `1: plmn: unknown key "“mnc”"; the nearest known key is "mnc"; use straight quotes`},
	{"cells: [{level: –80}]", "1: cells[0].level: must be a whole number of dBm from -156 to -1; type a plain - in place of U+2013 '–'"},
	{"cells: [{rat: ｎｒ}]", "1: cells[0].rat: must be nr, eutra or wlan; it holds U+FF4E 'ｎ', which is not ASCII"},
	{"cells:\n  – name: a", "2: starts an item with U+2013 '–'"},
	{"cells:\n  • name: a\n    tac: 1", "2: starts an item with U+2022 '•'"},
	{"core:\n\xa0\xa0name: a", `2: unknown key "��name"; the nearest known key is "version"; it holds a character that is not UTF-8`},
	{"cells:\n  - name: a\n\xa0\xa0\xa0 tac: 1\n    level: -1", "3: holds a character that is not UTF-8"},
	{"plmn: 00101", "1: plmn: must be a mapping"},
	{"version: 2\nnovelty: 1", "1: version: must be 1,"},
	{"version: 0", "1: version: must be 1,"},
	{"cells:\n- tak: 1", `2: cells[0]: unknown key "tak"; the nearest known key is "tac"`},
	{"ues: [{IMSI: 1}]", `1: ues[0]: unknown key "IMSI"; the nearest known key is "imsi"`},
	{"cells: [{tac:1}]", `1: cells[0]: unknown key "tac:..."; the nearest known key is "tac", and a key ends with a colon and a space`},
	{"ues: []\n\nues: []", `3: key "ues" is already on line 1`},
	{"core:\n\tname: x", "2: is indented with a tab"},
	{"core:\n  name: x\n\tn3_mtu: 1500", "3: is indented with a tab"},
	{"core: {name: x\nues: []", "2: is not valid YAML"},
	{"ues: []\n---\ncells: []", "2: starts a second YAML document"},
	{"```yaml\nues: []\n```", "1: is a Markdown fence"},
	{"{\n// mine\n\"ues\": []}", "2: is a comment that YAML does not know"},
	{"{\"ues\": [\n/* mine */\n{}]}", "2: is a comment that YAML does not know"},
	{"ues: []\n// note: mine\ncells: []", "2: is a comment that YAML does not know"},
	{"// mine\n{\n\n\"ues\": []}", "1: is a comment that YAML does not know"},
	{"// mine\nues: []", "1: is a comment that YAML does not know"},
	{"core:\n  n3_mtu: 1500 // mine", "2: core.n3_mtu: must be a whole number from 576 to 65535; start a comment with a space and #"},
	{"\nslices: [*a]", "2: is not valid YAML: unknown anchor 'a' referenced; put an &anchor before each *alias"},
	{"ues: [{sqn: 1:2:3}]", "1: ues[0].sqn: must be up to 12 hex digits"},
	{"- a", "1: is not a config"},
	{"\n\x01", "2: holds the control character U+0001"},
	{"core: {name: T\xe9l\xe9}", "1: core.name: holds a character that is not UTF-8"},
	{"core: {name: !ENV x}", "1: has a YAML tag"},
	{"core: {<<: 1}", "1: << must be followed by a mapping"},
	{"ues: &a [*a]", "1: nests more than 32 deep"},
	{"ues: {name: a}", "1: ues: must be a list"},
	{"ues:\n- name: a\n-\n", "3: ues[1]: is empty"},
	{"slices: []", "1: slices: is empty"},
	{"slices:\n- {sst: 1}\n- {sst: 1, sd: ffffff}", "3: slices[1]: lists 1 a second time"},
	{"slices: [{sd: 16777215}]", "1: slices[0].sd: must be up to 6 hex digits"},
	{"slices: [{sd: -1}]", "1: slices[0].sd: must be up to 6 hex digits"},
	{"cells: [{rat: lte}]", "1: cells[0].rat: must be nr, eutra or wlan"},
	{"\x00\x00\x00\x00", "1: holds only zero bytes"},
	{"cells: [{tac: 001F}]", "1: cells[0].tac: must be a whole number from 1 to 16777215; put 0x before hex"},
	{"core: {mme: {group: 80 0a}}", "1: core.mme.group: must be a whole number from 0 to 65535; put 0x before hex"},
	{"cells: [{tac: 0x1 2}]", "1: cells[0].tac: must be a whole number from 1"},
	{"cells: [{tac: 0}]", "1: cells[0].tac: must be a whole number from 1"},
	{"cells:\n- rat: eutra\n  tac: 65536", "3: cells[0].tac: must be from 1 to 65535"},
	{"cells: [{rat: eutra, frequency: 632448}]", "1: cells[0].frequency: must be a channel number from 1 to 262143"},
	{"cells: [{rat: eutra, gnb: a}]", "1: cells[0].gnb: is only for a cell of rat nr"},
	{"cells: [{loss: nan}]", "1: cells[0].loss: must be a number from 0 to 1"},
	{"cells: [{delay: 5}]", "1: cells[0].delay: must be a duration with a unit"},
	{"cells:\n- name: a\n- name: a", "3: cells[1].name: a is already the name of cells[0]"},
	{"gnbs: [{name: hill}]\ncells: [{gnb: hil}]", `2: cells[0].gnb: "hil" is not in gnbs; add it there, or did you mean "hill"?`},
	{"gnbs: []", "1: gnbs: is empty, but cell nr1 needs a gNB"},
	{"gnbs: [{id: 0x400000, id_length: 22}]", "1: gnbs[0].id: does not fit in 22 bits"},
	{"gnbs:\n- {id: 4}\n- {id: 1, id_length: 22}", "3: gnbs[1].id: gives the same cell identities as gnbs[0]"},
	{"gnbs: [{id_length: 32}]\ncells: [" + strings.Repeat("{},", 16) + "]", "1: gnbs[0].id_length: 32 bits leave room for 15 cells"},
	{"gnbs: [{address: 127.0.0.7}]", "1: gnbs[0].address: 127.0.0.7 is already the address of core.upf"},
	{"gnbs: [{address: NR_GNB_IP}]", "1: gnbs[0].address: must be a unicast IP address or a host name"},
	{"gnbs: [{address: 10.0.0.256}]", "1: gnbs[0].address: must be a unicast IP address or a host name"},
	{"core: {amf: {region: 0, set: 0}}", "1: core.amf: region, set and pointer are all 0"},
	{"networks:\n- ipv4: 10.0.0.0/8\n- ipv4: 10.1.0.0/16", "3: networks[1].ipv4: 10.1.0.0/16 overlaps 10.0.0.0/8 of network internet"},
	{"networks:\n- ipv4: 10.0.0.0/8\n- name: b", "3: networks[1]: has no prefix"},
	{"networks: [{name: a}, {name: A}]", "1: networks[1].name: a is already the name of networks[0]"},
	{"networks: [{ipv4: 127.1.0.0/16}]", "1: networks[0].ipv4: 127.1.0.0/16 overlaps the reserved range"},
	{"networks: [{ipv4: 10.45.3.0/16}]", "1: networks[0].ipv4: must be an IPv4 prefix"},
	{"networks: [{ipv6: 'fd00::/64'}]", "1: networks[0].ipv6: must be an IPv6 prefix shorter than /64"},
	{"networks: [{mtu: 1457}]", "1: networks[0].mtu: 1457 does not fit in an N3 of MTU 1500 with 44 octets of headers; lower it to 1456"},
	{"networks: [{mtu: 1279, ipv6: 'fd00::/48'}]", "1: networks[0].mtu: is below the 1280"},
	{"networks: [{ipv6: 'fd00::/48'}]\ncore: {n3_mtu: 1300}", "2: core.n3_mtu: leaves network internet less than the 1280"},
	{"networks: [{ambr: {uplink: 1 MBps}}]", "1: networks[0].ambr.uplink: must be a bit rate"},
	{"security: {ciphering: [NEA4, NEA0]}", "1: security.ciphering[0]: must be NEA0,"},
	{"security: {keys: [{id: 1}]}", "1: security.keys[0]: has no private_key"},
	{"security: {keys: [{private_key: " + secret + "}]}\nues: [{suci: {scheme: A}}]", "1: security.keys[0].private_key: must be 64 hex digits"},
	{"security: {keys: [{scheme: B, private_key: " + strings.Repeat("f", 64) + "}]}", "1: security.keys[0].private_key: is not a private key of scheme B"},
	{"ues: [{suci: {scheme: A, key_id: 3}}]", "1: ues[0].suci: security.keys has no key of scheme A with id 3"},
	{"ues: [{suci: {key_id: 3}}]", "1: ues[0].suci.scheme: is null"},
	{"ues: [{suci: {scheme: B, public_key: " + secret + secret + "}}]", "1: ues[0].suci.public_key: is not a public key of scheme B"},
	{"ues: [{name: dn}]", `1: ues[0].name: "dn" is reserved`},
	{"ues: [{name: ../x}]", "1: ues[0].name: must be a name"},
	{"ues: [{name: a$b}]", "1: ues[0].name: must be a name"},
	{"ues:\n- {name: ue08, count: 5}\n- {name: ue11}", "3: ues[1].name: ue11 is already a name in ues[0]"},
	{"ues:\n- {name: car3}\n- {name: car, count: 5}", "3: ues[1].name: car3 is already a name in ues[0]"},
	{"ues:\n- {imsi: 001010000000001, count: 1000000}\n- {imsi: 001010001000000}", "3: ues[1].imsi: 001010001000000 is already an IMSI in ues[0]"},
	{"ues: [{imsi: 001019999999999, count: 2}]", "1: ues[0].count: runs past the last IMSI of PLMN 001/01"},
	{"ues: [{imsi: 001010000000001, plmn: {mnc: 02}}]", "1: ues[0].imsi: must be the digits of the UE's plmn, 001/02,"},
	{"ues: [{imeisv: 9999999999999901, count: 2}]", "1: ues[0].imeisv: leaves too few serial numbers"},
	{"ues: [{access_identities: [3]}]", "1: ues[0].access_identities[0]: must be 1, 2, or 11 to 15"},
	{"ues: [{cells: [nr2]}]", `1: ues[0].cells[0]: "nr2" is not in cells`},
	{"ues: [{sessions: [{type: ethernet}]}]", "1: ues[0].sessions[0].type: must be ipv4, ipv6 or ipv4v6"},
	{"ues:\n- opc: " + secret + "\n  op: " + secret, "3: ues[0].op: stands beside opc"},
	{"ues: [{k: " + strings.Repeat("0", 31) + "}]", "1: ues[0].k: must be 32 hex digits"},
	{"ues: [{op: " + secret + ", opc: " + strings.Repeat("0", 32) + "}]", "1: ues[0].op: stands beside opc"},
	{"cells: [{n3iwf: a}]", "1: cells[0].n3iwf: is only for a cell of rat wlan"},
	{"cells: [{rat: wlan, n3iwf: a}]\nn3iwfs: [{name: b}]", `1: cells[0].n3iwf: "a" is not in n3iwfs`},
	{"cells: [{rat: wlan}]\nn3iwfs: []", "2: n3iwfs: is empty, but cell wlan1 needs an N3IWF"},
	{"n3iwfs:\n- {id: 7}\n- {id: 7}", "3: n3iwfs[1].id: 7 is already the id of n3iwfs[0]"},
	{"n3iwfs: [{certificate: n3iwf.pem}]", "1: n3iwfs[0].certificate: must be PEM text"},
	{"n3iwfs: [{ciphers: [des]}]", "1: n3iwfs[0].ciphers[0]: must be aes-gcm or aes-cbc"},
	{"n3iwfs: [{user_address: 127.0.0.7}]", "1: n3iwfs[0].user_address: 127.0.0.7 is already the address of core.upf"},
	{"ues: [{sessions: [{access: wlan}]}]", "1: ues[0].sessions[0].access: is wlan, but ue1 can hear no cell of rat wlan"},
	{"cells: [{rat: eutra, id: 1}]", "1: cells[0].id: is only for a cell of rat nr"},
	{"cells:\n- {}\n- {id: 1}", "3: cells[1].id: 1 is already the id of cells[0] in gnb1"},
	{"cells: [{id: 16}]\ngnbs: [{id_length: 32}]", "2: gnbs[0].id_length: 32 bits leave room for a cell id up to 15, but gnb1 has 16"},
	{"core: {outside: true}", "1: core.outside: is true, but nothing says where the core is"},
	{"core: {outside: false, amfs: [a]}", "1: core.outside: is false, but core.amfs or core.mmes names an outside core"},
	{"core: {amfs: [a], mme: {listen: true}}", "1: core.mme.listen: is true, but with core.amfs or core.mmes this process runs no core"},
	{"core: {amfs: [a]}\ncells: [{rat: eutra}]", "2: cells[0].rat: is eutra, but the core is outside and core.mmes is empty"},
	{"core: {mmes: [a]}\ncells: [{rat: wlan}]", "2: cells[0].rat: is wlan, but the core is outside and core.amfs is empty"},
	{"core: {amfs: [a, {address: A, port: 38412}]}", "1: core.amfs[1]: lists A, port 38412, a second time"},
	{"core: {amfs: [{port: 1}]}", "1: core.amfs[0]: has no address"},
	{"core: {amfs: ['127.0.0.5:38412']}", "1: core.amfs[0]: must be a unicast IP address or a host name, with no port"},
	{"core: {amfs: a, mmes: [b]}\ncells: [{}]", "1: core.amfs: must be a list"},
	{"sctp: {udp_port: 2152}", "1: sctp.udp_port: is the port of GTP-U"},
	{"triggers: {ping: ping -c 1}", "1: triggers.ping: must be a list"},
	{"triggers: {ping: [ping -c 1]}", "1: triggers.ping[0]: is a whole command line"},
	{"triggers: {ping: [ping, {ue_ip}]}", "1: triggers.ping[1]: must be one word, in quotes"},
	{"triggers: {ping: ['']}", "1: triggers.ping[0]: is empty"},
	{"subscribers: [{count: 2}, {imsi: 999999999999999, count: 2}]", "1: subscribers[1].count: runs past the last IMSI"},
	{"subscribers: [{imsi: 001011}, {imsi: 001011}]", "1: subscribers[1].imsi: 001011 is already an IMSI in subscribers[0]"},
	{"subscribers: [{default_slices: [{sst: 2}]}]", "1: subscribers[0].default_slices[0]: slice 2 is not among"},
	{"cells: [{enb: a}]", "1: cells[0].enb: is only for a cell of rat eutra"},
	{"cells: [{rat: wlan, eab: {}}]", "1: cells[0].eab: is only for a cell of rat eutra"},
	{"cells: [{rat: eutra, voice: true}]", "1: cells[0].voice: is only for a cell of rat nr"},
	{"cells: [{rat: eutra, eab: {classes: [0, 10]}}]", "1: cells[0].eab.classes[1]: must be a whole number from 0 to 9"},
	{"cells: [{rat: eutra, eab: {classes: [3, 3]}}]", "1: cells[0].eab.classes[1]: lists 3 a second time"},
	{"cells: [{rat: eutra, eab: {category: d}}]", "1: cells[0].eab.category: must be a, b or c"},
	{"enbs: [{name: hill}]\ncells: [{rat: eutra, enb: hil}]", `2: cells[0].enb: "hil" is not in enbs; add it there, or did you mean "hill"?`},
	{"enbs: []", "1: enbs: is empty, but cell lte1 needs an eNB"},
	{"enbs: [{id: 0x100000}]", "1: enbs[0].id: must be a whole number from 1 to 1048575"},
	{"enbs:\n- {id: 4}\n- {id: 4}", "3: enbs[1].id: 4 is already the id of enbs[0]"},
	{"enbs: [{}]\ncells: [" + strings.Repeat("{rat: eutra},", 256) + "]", "1: enbs[0].name: enb1 has 256 cells, but an eNB has room for 255"},
	{"\ncells: [" + strings.Repeat("{rat: eutra, enb: a},", 256) + "]", "2: cells[0].enb: a has 256 cells"},
	{"enbs: [{address: 127.0.0.7}]", "1: enbs[0].address: 127.0.0.7 is already the address of core.upf"},
	{"gnbs: [{address: ran}]\nenbs: [{address: RAN}]", "2: enbs[0].address: ran is already the address of gnbs[0]"},
	{"enbs: [{extended_wait: 1801s}]", "1: enbs[0].extended_wait: must be 0, or whole seconds with a unit, such as 30s or 5m, from 1s to 30m"},
	{"enbs: [{extended_wait: 1.5s}]", "1: enbs[0].extended_wait: must be 0, or whole seconds"},
	{"gnbs:\n- name: a\n- name: a", "3: gnbs[1].name: a is already a name in gnbs[0]"},
	{"gnbs: [{name: a}]\nenbs: [{name: a}]", "2: enbs[0].name: a is already a name in gnbs[0]"},
	{"cells:\n- {gnb: a}\n- {rat: eutra, enb: a}", "3: cells[1].enb: a is already a name in cells[0].gnb"},
	{"enbs: [{name: car3}]\nues: [{name: car, count: 5}]", "2: ues[0].name: car3 is already a name in enbs[0]"},
	{"ues: [{name: mme}]", `1: ues[0].name: "mme" is the name of a core function`},
	{"\ncells: [{gnb: amf}]", `2: cells[0].gnb: "amf" is the name of a core function`},
	{"core:\n  mme: {group: 512, code: 64}", "2: core.mme: group 512 and code 64 are what the ID of core.amf maps to"},
	{"core: {mme: {group: 0, code: 0}}", "1: core.mme: group and code are both 0"},
	{"core: {mme: {address: 127.0.0.5}}", "1: core.mme.address: 127.0.0.5 is already the address of core.amf"},
	{"core: {mme: {congestion: 1s}}", "1: core.mme.congestion: must be 0, or whole seconds with a unit, such as 30s or 5m, from 2s to 3h6m"},
	{"core: {mme: {congestion: 187m}}", "1: core.mme.congestion: must be 0,"},
	{"core: {n26: maybe}", "1: core.n26: must be true or false"},
	{"networks: [{congestion: 311h}]", "1: networks[0].congestion: must be 0, or whole seconds with a unit, such as 30s or 5m, from 2s to 310h"},
	{"networks:\n- {ims: true}\n- {ims: true}", "3: networks[1].ims: is already true for network internet"},
	{"networks: [{ims: true, ipv4: 10.46.0.0/30}]", "1: networks[0].ipv4: 10.46.0.0/30 has no room for UEs"},
	{"core: {ims: {routes: [{number: 200}]}}", "1: core.ims.routes[0]: needs both number and address"},
	{"core: {ims: {routes: [{address: '10.46.0.1:5070'}]}}", "1: core.ims.routes[0]: needs both number and address"},
	{route("200", "10.46.0.1"), "1: core.ims.routes[0].address: must be a unicast IP address and a port"},
	{route("200", "10.46.0.1:0"), "1: core.ims.routes[0].address: must be a unicast IP address and a port"},
	{route("200", "10.45.0.1:5070"), "1: core.ims.routes[0].address: 10.45.0.1 is not in the IMS network, ims; use an address there, such as its gateway 10.46.0.1"},
	{route("200", "10.46.255.254:5070"), "1: core.ims.routes[0].address: 10.46.255.254 is the P-CSCF itself"},
	{route("200", "[fd00:46::2]:5070"), "1: core.ims.routes[0].address: fd00:46::2 is the P-CSCF itself"},
	{route("200", "10.45.0.1:5070") + "networks: [{}]", "1: core.ims.routes[0]: needs an IMS network"},
	{route("100", "10.46.0.1:5070"), "1: core.ims.routes[0].number: 100 is already a number of the echo service"},
	{route("200", "10.46.0.1:5070") + "subscribers: [{number: 198, count: 3}]", "2: subscribers[0].number: 200 is already a number of core.ims.routes[0]"},
	{"subscribers: [{number: 099, count: 2}]", "1: subscribers[0].number: 100 is already a number of the echo service"},
	{"subscribers:\n- {number: 998, count: 3}\n- {number: 1000}", "3: subscribers[1].number: 1000 is already a number of subscribers[0]"},
	{"subscribers: [{number: +15550001}]", "1: subscribers[0].number: must be 3 to 15 digits with no +"},
	{"subscribers: [{number: 999999999999999, count: 2}]", "1: subscribers[0].number: runs past 15 digits"},
	{"timers: {T5317: 1s}", `1: timers: unknown key "T5317"; the nearest known key is "T3517"`},
	{"timers: {T3346: 1s}", "1: timers.T3346: cannot be set"},
	{"timers: {T3517: 0s}", "1: timers.T3517: must be a duration"},
	{"timers: {T300: 5s}", "1: timers.T300: must be a value that SIB1 can carry"},
	{"timers:\n  T3517: 1s\n  t3517: 2s", "3: timers.t3517: is the same timer as T3517"},
}

func TestFaultGivesOneErrorWithLineAndCure(t *testing.T) {
	for _, c := range faults {
		_, err := Parse("lab.yaml", []byte(c.text))
		if err == nil || !strings.HasPrefix(err.Error(), "lab.yaml:"+c.want) || len(errorsOf(t, err)) != 1 {
			t.Errorf("%s\ngot  %v\nwant lab.yaml:%s", c.text, err, c.want)
		}
	}
}

func TestAllErrorsOfAFileComeInLineOrder(t *testing.T) {
	_, err := Parse("lab.yaml", []byte("timers: {T3517: soon}\nues: [{name: dn}]\nplnm: {}\ncells: [{tac: x}]\ncells: []\n"))
	equal(t, collect(errorsOf(t, err), func(e *Error) int { return e.Line }), []int{1, 2, 3, 4, 5})
}

func TestMisplacedSecretIsNeverShown(t *testing.T) {
	for _, text := range []string{
		"ues: [{k: %s0}]", "ues: [{k:%s}]", "ues: [{k=%s}]", "ues: [{k %s}]", "ues: [{k%s}]", "ues: [{%s}]", "ues: [{k: [%s]}]",
		"ues: [{k: *%s}]", "ues: [{k: !%s x}]", "ues: [{sqn: %s}]", "ues: [{cells: [%s]}]", "ues: [{k: \"%s}]", "timers: {%s: 1s}", "%s",
	} {
		_, err := Parse("lab.yaml", fmt.Appendf(nil, text, secret))
		if err == nil || strings.Contains(err.Error(), secret[4:12]) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
