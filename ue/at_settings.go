package ue

import (
	"errors"
	"fmt"
	"strconv"
)

// atState is what AT commands set and nothing else reads.
type atState struct {
	changed map[atSetting]int // since the last reset
	port    *Port
}

// atSetting is a command that only keeps a number.
type atSetting struct {
	name          string
	most, initial int
}

// ITU-T V.250 §6.2 and §6.3.8.
var (
	atEcho       = atSetting{"E", 1, 1}
	atQuiet      = atSetting{"Q", 1, 0}
	atVerbose    = atSetting{"V", 1, 1}
	atAutoAnswer = atSetting{"S0", 255, 0}
	atReturn     = atSetting{"S3", 127, '\r'}
	atLineFeed   = atSetting{"S4", 127, '\n'}
	atBackspace  = atSetting{"S5", 127, '\b'}
)

// TS 27.007.
var (
	atErrors         = atSetting{"+CMEE", 2, 0}
	atRingType       = atSetting{"+CRC", 1, 0}
	atCallerID       = atSetting{"+CLIP", 1, 0}
	atPacketEvents   = atSetting{"+CGEREP", 2, 0}
	atOperatorFormat = atSetting{"+COPS", 2, 0}
)

// lineSettings are for a telephone line and a serial cable. They have no effect, but init strings are full of them.
var lineSettings = []atSetting{
	{"&C", 1, 1}, {"&D", 2, 2}, {"L", 3, 0}, {"M", 2, 0}, {"X", 4, 4},
	{"S6", 10, 2}, {"S7", 255, 60}, {"S8", 255, 2}, {"S10", 254, 15}, {"+FCLASS", 0, 0},
}

func (s *atState) get(setting atSetting) int {
	if n, ok := s.changed[setting]; ok {
		return n
	}
	return setting.initial
}

func (s *atState) set(setting atSetting, c atCommand, argument int) error {
	n, err := c.number(argument, "n", 0, setting.most, 0)
	if err != nil {
		return err
	}
	if s.changed == nil {
		s.changed = map[atSetting]int{}
	}
	s.changed[setting] = n
	return nil
}

// handler answers the read form with the number and then rest.
func (s atSetting) handler(rest string) atHandler {
	read := func(u *UE) []string {
		if s.name[0] == 'S' {
			return []string{fmt.Sprintf("%03d", u.at.get(s))} // V.250 §5.3.2
		}
		return []string{strconv.Itoa(u.at.get(s)) + rest}
	}
	return atHandler{s.name, fmt.Sprintf("(0-%d)", s.most), read, func(u *UE, c atCommand, done func([]string, error)) {
		done(nil, u.at.set(s, c, 0))
	}}
}

func settingHandlers() []atHandler {
	const provisioned, clearsBuffer = ",1", ",0"
	all := []atHandler{atCallerID.handler(provisioned), atPacketEvents.handler(clearsBuffer)}
	for _, s := range append([]atSetting{atErrors, atRingType, atEcho, atQuiet, atVerbose, atAutoAnswer, atReturn, atLineFeed, atBackspace}, lineSettings...) {
		all = append(all, s.handler(""))
	}
	return append(all,
		atHandler{"&F", "", nil, func(u *UE, _ atCommand, done func([]string, error)) {
			u.at.changed = nil
			done(nil, nil)
		}},
		atHandler{"Z", "", nil, func(u *UE, c atCommand, done func([]string, error)) { // V.250 §6.1.1
			u.at.changed = nil
			u.goOnHook(c, done)
		}})
}

// goOnHook is no error without a call (V.250 §6.3.6).
func (u *UE) goOnHook(_ atCommand, done func([]string, error)) {
	if !u.voice.inCall() {
		done(nil, nil)
		return
	}
	if u.at.port != nil {
		u.at.port.seen.hungUp = u.voice.call().Serial
	}
	u.HangUp(silent(done))
}

var errNoReadForm = errors.New("it has no read form")
