package config

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
)

func TestOnlyTheIMSNetworkHasAPCSCF(t *testing.T) {
	checkViews(t, func(c *Config) string {
		text := fmt.Sprint(collect(c.Networks, func(n Network) string { return fmt.Sprint(*n.IMS, n.PCSCFv4(), n.PCSCFv6()) }))
		return strings.ReplaceAll(text, netip.Addr{}.String(), "-")
	}, map[string]string{
		"": "[false - - true 10.46.255.254 fd00:46::2]",
		"networks: [{name: IMS, ipv4: 10.46.0.8/29}]":   "[true 10.46.0.14 -]",
		"networks: [{name: ims, ipv4: 10.46.0.8/30}]":   "[false - -]",
		"networks: [{name: ims, ipv6: 'fd00::/63'}]":    "[true - fd00::2]",
		"networks: [{name: ims, ims: false}]":           "[false - -]",
		"networks: [{name: ims}, {name: a, ims: true}]": "[false - - true 10.47.255.254 -]",
	})
}

func TestRouteTakesAnAddressOfEitherFamily(t *testing.T) {
	checkViews(t, func(c *Config) string { return fmt.Sprint(c.Core.IMS.Routes) }, map[string]string{
		"":                                      "[]",
		route("200", "10.46.0.1:5070"):          "[{200 10.46.0.1:5070}]",
		route("200", "[::ffff:10.46.0.1]:5070"): "[{200 10.46.0.1:5070}]",
		route("0100", "[fd00:46::1]:5060"):      "[{0100 [fd00:46::1]:5060}]",
	})
}

func TestDefaultNumberFollowsTheIMSIAndStepsOverClashes(t *testing.T) {
	checkViews(t, func(c *Config) string {
		return fmt.Sprint(collect(c.Subscribers, func(s Subscriber) string { return s.Number }))
	}, map[string]string{
		"":                              "[5550000001]",
		"ues: [{count: 1000000}, {}]":   "[5550000001 5551000001]",
		"subscribers: [{imsi: 001017}]": "[5550001017]",
		"ues: [{imsi: 001010000000009}, {imsi: 001010000000002}]":                          "[5550000009 5550000002]",
		"ues: [{imsi: 001010000000001}, {imsi: 999990000000001}, {imsi: 001010000000002}]": "[5550000001 5550000003 5550000002]",
		"subscribers: [{count: 3}, {number: 5550000002}, {}]":                              "[5550000006 5550000002 5550000005]",
		route("5550000001", "10.46.0.1:5070"):                                              "[5550000002]",
	})
}

func TestRangeOfNumbersCountsOnAndKeepsLeadingZeros(t *testing.T) {
	s := mustParse(t, "subscribers: [{number: 0099, count: 10000}]").Subscribers[0]
	equal(t, []string{s.NumberAt(0), s.NumberAt(1), s.NumberAt(9999)}, []string{"0099", "0100", "10098"})
}
