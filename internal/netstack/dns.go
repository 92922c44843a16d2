package netstack

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"net"
	"net/netip"
	"strings"
	"time"

	"golang.org/x/net/dns/dnsmessage"
)

const (
	dnsPort = 53
	// dnsWait leaves room for a service request. With dnsRounds, it is the default of resolv.conf(5).
	dnsWait   = 5 * time.Second
	dnsRounds = 2
)

// Resolver asks a session's DNS servers, by UDP. Go's own would also read the host's hosts file and search list.
type Resolver struct {
	Servers []netip.Addr
	DialUDP func(context.Context, netip.AddrPort) (net.Conn, error)
}

// Lookup returns a name's addresses of one family, of which there is one at least. Its error is a *net.DNSError.
func (r Resolver) Lookup(ctx context.Context, host string, ipv6 bool) ([]netip.Addr, error) {
	name, err := dnsmessage.NewName(strings.TrimSuffix(host, ".") + ".")
	query := dnsmessage.Message{
		Header:    dnsmessage.Header{ID: uint16(rand.Uint32()), RecursionDesired: true},
		Questions: []dnsmessage.Question{{Name: name, Type: dnsmessage.TypeA, Class: dnsmessage.ClassINET}},
	}
	if ipv6 {
		query.Questions[0].Type = dnsmessage.TypeAAAA
	}
	packed, packErr := query.Pack()
	if err != nil || packErr != nil {
		return nil, &net.DNSError{Name: host, Err: "it is not a host name", IsNotFound: true}
	}
	failure := &net.DNSError{Name: host, Err: "the network gave the UE no DNS server: use an address, or set networks.dns"}
	for i := range dnsRounds * len(r.Servers) {
		server := r.Servers[i%len(r.Servers)]
		addresses, err := r.ask(ctx, server, query, packed)
		if len(addresses) > 0 {
			return addresses, nil
		}
		if err == nil {
			return nil, &net.DNSError{Name: host, Server: server.String(), Err: "no such host", IsNotFound: true}
		}
		if failure = (&net.DNSError{Name: host, Server: server.String(), Err: err.Error(), UnwrapErr: err}); ctx.Err() != nil {
			break
		}
	}
	return nil, failure
}

// ask returns neither an address nor an error if the server knows that there is none.
func (r Resolver) ask(ctx context.Context, server netip.Addr, query dnsmessage.Message, packed []byte) ([]netip.Addr, error) {
	ctx, cancel := context.WithTimeout(ctx, dnsWait)
	defer cancel()
	conn, err := r.DialUDP(ctx, netip.AddrPortFrom(server, dnsPort))
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, func() { conn.Close() })
	if _, err := conn.Write(packed); err != nil {
		return nil, err
	}
	for buf := make([]byte, math.MaxUint16); ; {
		n, err := conn.Read(buf)
		if err != nil {
			return nil, cmp.Or(ctx.Err(), err)
		}
		var reply dnsmessage.Message
		if reply.Unpack(buf[:n]) == nil && answers(reply, query) {
			return addressesIn(reply)
		}
	}
}

// answers is the check of RFC 5452 §9.1.
func answers(reply, query dnsmessage.Message) bool {
	if !reply.Response || reply.ID != query.ID || len(reply.Questions) != 1 {
		return false
	}
	echoed, asked := reply.Questions[0], query.Questions[0]
	return echoed.Type == asked.Type && echoed.Class == asked.Class && strings.EqualFold(echoed.Name.String(), asked.Name.String())
}

func addressesIn(reply dnsmessage.Message) (addresses []netip.Addr, err error) {
	if code := reply.RCode; code != dnsmessage.RCodeSuccess && code != dnsmessage.RCodeNameError {
		return nil, fmt.Errorf("it answered %s", strings.TrimPrefix(code.String(), "RCode"))
	}
	for _, answer := range reply.Answers {
		if answer.Header.Type != reply.Questions[0].Type {
			continue
		}
		switch record := answer.Body.(type) {
		case *dnsmessage.AResource:
			addresses = append(addresses, netip.AddrFrom4(record.A))
		case *dnsmessage.AAAAResource:
			addresses = append(addresses, netip.AddrFrom16(record.AAAA))
		}
	}
	if len(addresses) == 0 && reply.Truncated {
		return nil, errors.New("its answer needs DNS over TCP")
	}
	return addresses, nil
}
