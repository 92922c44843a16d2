package security

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/proto/ident"
)

// HomeKey is a home network's key for concealing IMSIs: the public one in a USIM, the private one in the
// network. The zero value chooses the null scheme.
type HomeKey struct {
	ID     uint8
	Scheme ident.ProtectionScheme
	Key    []byte // 32 octets, except that a public key of profile B has 33 or, uncompressed, 65
}

// String names the key and, as it may be private, does not show it.
func (k HomeKey) String() string { return fmt.Sprintf("home network key %d (%v)", k.ID, k.Scheme) }

// PublicKey returns the key that USIMs need for a private one. For profile B it is compressed.
func PublicKey(private HomeKey) (HomeKey, error) {
	if private.Scheme == ident.SchemeNull {
		return HomeKey{}, nil
	}
	p, err := profileOf(private.Scheme)
	if err != nil {
		return HomeKey{}, err
	}
	key, err := p.privateKey(private.Key)
	if err != nil {
		return HomeKey{}, fmt.Errorf("%v: %w", private, err)
	}
	return HomeKey{ID: private.ID, Scheme: private.Scheme, Key: p.encode(key.PublicKey())}, nil
}

// Conceal makes a SUCI (TS 33.501 §6.12.2). The ephemeral key is read from random, so equal streams give
// equal SUCIs; the null scheme reads nothing. An empty routing indicator is sent as 0 (TS 23.003 §2.2B).
func Conceal(imsi ident.IMSI, home ident.PLMN, routingIndicator string, public HomeKey, random io.Reader) (ident.SUCI, error) {
	if _, err := ident.ParseIMSI(string(imsi)); err != nil {
		return ident.SUCI{}, err
	}
	msin, ok := imsi.MSIN(home)
	if !ok || msin == "" {
		return ident.SUCI{}, fmt.Errorf("IMSI %s is not the digits of its home network %v and then an MSIN", imsi, home)
	}
	if routingIndicator == "" {
		routingIndicator = "0"
	}
	if len(routingIndicator) > 4 || strings.Trim(routingIndicator, "0123456789") != "" {
		return ident.SUCI{}, fmt.Errorf("routing indicator %q is not one to four digits", routingIndicator)
	}
	suci := ident.SUCI{Home: home, RoutingIndicator: routingIndicator, Output: ident.AppendTBCD(nil, msin)}
	if public.Scheme == ident.SchemeNull {
		return suci, nil
	}
	p, err := profileOf(public.Scheme)
	if err != nil {
		return ident.SUCI{}, err
	}
	if suci.Output, err = p.encrypt(public.Key, suci.Output, random); err != nil {
		return ident.SUCI{}, fmt.Errorf("concealing with %v: %w", public, err)
	}
	suci.Scheme, suci.KeyID = public.Scheme, public.ID
	return suci, nil
}

// Reveal recovers the IMSI from a SUCI, with the private key of the SUCI's key ID and scheme.
func Reveal(suci ident.SUCI, private []HomeKey) (ident.IMSI, error) {
	plain := suci.Output
	if suci.Scheme != ident.SchemeNull {
		p, err := profileOf(suci.Scheme)
		if err != nil {
			return "", err
		}
		i := slices.IndexFunc(private, func(k HomeKey) bool { return k.ID == suci.KeyID && k.Scheme == suci.Scheme })
		if i < 0 {
			return "", fmt.Errorf("the SUCI is concealed with %v, which the network does not hold", HomeKey{ID: suci.KeyID, Scheme: suci.Scheme})
		}
		if plain, err = p.decrypt(private[i].Key, suci.Output); err != nil {
			return "", fmt.Errorf("revealing a SUCI with %v: %w", private[i], err)
		}
	}
	msin, err := ident.ParseTBCD(plain)
	if err != nil || msin == "" {
		return "", fmt.Errorf("the SUCI holds %x, which is not the digits of an MSIN", plain)
	}
	return ident.ParseIMSI(suci.Home.MCC() + suci.Home.MNC() + msin)
}
