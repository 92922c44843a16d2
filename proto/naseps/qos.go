package naseps

import "github.com/cellrig/cellrig/proto/qos"

// EncodeQoS returns the values of an EPS QoS (TS 24.301 §9.9.4.3) and, only for rates above 10 Gbps, of an extended
// one (§9.9.4.30), as 5GSM carries them in a mapped EPS bearer context. Rates are rounded up.
func EncodeQoS(q qos.Bearer) (value, extended []byte) {
	return appendQoS(nil, &q), appendExtendedQoS(nil, &q)
}

// ParseQoS reads what EncodeQoS writes. A UE's request for its subscribed rate reads as zero.
func ParseQoS(value, extended []byte) (q qos.Bearer, err error) {
	if len(value) < mustQoS.Min {
		return q, mustQoS.Check(value)
	}
	if q = parseQoS(value); len(extended) >= ieExtendedQoS.Min {
		parseExtendedQoS(extended, &q)
	}
	return q, nil
}

// EncodeAMBR returns the values of an APN-AMBR (TS 24.301 §9.9.4.2) and, only for rates above 65,280 Mbps, of an
// extended one (§9.9.4.29), as 5GSM carries them in a mapped EPS bearer context. Rates are rounded up.
func EncodeAMBR(r qos.Rates) (value, extended []byte) {
	return appendAMBR(nil, r), appendExtendedAMBR(nil, r)
}

// ParseAMBR reads what EncodeAMBR writes.
func ParseAMBR(value, extended []byte) (r qos.Rates, err error) {
	if len(value) < ieAMBR.Min {
		return r, ieAMBR.Check(value)
	}
	if r = parseAMBR(value); len(extended) >= ieExtendedAMBR.Min {
		parseExtendedAMBR(extended, &r)
	}
	return r, nil
}

func appendQoS(dst []byte, q *qos.Bearer) []byte {
	if dst = append(dst, byte(q.Class)); q.Maximum == (qos.Rates{}) && q.Guaranteed == (qos.Rates{}) {
		return dst
	}
	return appendRates(dst, bearerRateOctets(q.Maximum.Uplink), bearerRateOctets(q.Maximum.Downlink),
		bearerRateOctets(q.Guaranteed.Uplink), bearerRateOctets(q.Guaranteed.Downlink))
}

func parseQoS(b []byte) qos.Bearer {
	rate := func(i int) qos.BitRate { return rateAt(b[1:], i, 4).bearerRate() }
	return qos.Bearer{
		Class:      qos.Class(b[0]),
		Maximum:    qos.Rates{Uplink: rate(0), Downlink: rate(1)},
		Guaranteed: qos.Rates{Uplink: rate(2), Downlink: rate(3)},
	}
}

func appendExtendedQoS(dst []byte, q *qos.Bearer) []byte {
	if q == nil || max(q.Maximum.Uplink, q.Maximum.Downlink, q.Guaranteed.Uplink, q.Guaranteed.Downlink) <= maxBearerRate {
		return dst
	}
	dst = extendedBearerRates.append(dst, q.Maximum.Uplink, q.Maximum.Downlink)
	return extendedBearerRates.append(dst, q.Guaranteed.Uplink, q.Guaranteed.Downlink)
}

func parseExtendedQoS(b []byte, q *qos.Bearer) {
	if q != nil {
		extendedBearerRates.parse(b, &q.Maximum.Uplink, &q.Maximum.Downlink)
		extendedBearerRates.parse(b[5:], &q.Guaranteed.Uplink, &q.Guaranteed.Downlink)
	}
}

func appendAMBR(dst []byte, r qos.Rates) []byte {
	return appendRates(dst, ambrOctets(r.Downlink), ambrOctets(r.Uplink))
}

func parseAMBR(b []byte) qos.Rates {
	return qos.Rates{Downlink: rateAt(b, 0, 2).ambr(), Uplink: rateAt(b, 1, 2).ambr()}
}

func appendExtendedAMBR(dst []byte, r qos.Rates) []byte {
	if max(r.Downlink, r.Uplink) <= maxAMBR {
		return dst
	}
	return extendedAMBRRates.append(extendedAMBRRates.append(dst, r.Downlink), r.Uplink)
}

func parseExtendedAMBR(b []byte, r *qos.Rates) {
	extendedAMBRRates.parse(b, &r.Downlink)
	extendedAMBRRates.parse(b[3:], &r.Uplink)
}

func (t *table) qos(v *qos.Bearer) {
	t.row(mustQoS, func(dst []byte) []byte { return appendQoS(dst, v) }, func(b []byte) error { *v = parseQoS(b); return nil })
}

func (t *table) optionalQoS(v **qos.Bearer) {
	t.row(ieQoS, func(dst []byte) []byte {
		if *v == nil {
			return dst
		}
		return appendQoS(dst, *v)
	}, func(b []byte) error { *v = new(parseQoS(b)); return nil })
}

// extendedQoS adds to the field of an earlier row, which may be absent.
func (t *table) extendedQoS(v *qos.Bearer) {
	t.row(ieExtendedQoS, func(dst []byte) []byte { return appendExtendedQoS(dst, v) },
		func(b []byte) error { parseExtendedQoS(b, v); return nil })
}

func (t *table) ambr(v *qos.Rates) {
	t.row(ieAMBR, func(dst []byte) []byte {
		if *v == (qos.Rates{}) {
			return dst
		}
		return appendAMBR(dst, *v)
	}, func(b []byte) error { *v = parseAMBR(b); return nil })
}

// extendedAMBR adds to the field of an earlier row.
func (t *table) extendedAMBR(v *qos.Rates) {
	t.row(ieExtendedAMBR, func(dst []byte) []byte { return appendExtendedAMBR(dst, *v) },
		func(b []byte) error { parseExtendedAMBR(b, v); return nil })
}
