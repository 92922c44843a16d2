package main

import (
	"errors"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

const logLevelFlag = "log-level"

// logLevel is the value of --log-level.
type logLevel struct{ zapcore.Level }

func (l *logLevel) Type() string { return "LEVEL" }

func (l *logLevel) Set(text string) error {
	if !slices.Contains([]string{"debug", "info", "warn", "error"}, text) {
		return errors.New("it must be debug, info, warn or error")
	}
	return l.Level.Set(text)
}

func addLogFlag(root *cobra.Command) {
	root.PersistentFlags().Var(&logLevel{zapcore.WarnLevel}, logLevelFlag,
		"what to log: debug (every event), info (messages and states), warn (problems) or error")
}

func newLogger(cmd *cobra.Command) *zap.Logger {
	layout := zap.NewDevelopmentEncoderConfig()
	layout.EncodeTime = zapcore.TimeEncoderOfLayout("15:04:05.000")
	layout.ConsoleSeparator = " "
	if colourful(cmd.ErrOrStderr()) {
		layout.EncodeLevel = zapcore.CapitalColorLevelEncoder
	}
	level := cmd.Flag(logLevelFlag).Value.(*logLevel).Level
	out := cmd.ErrOrStderr()
	if s, ok := out.(*spool); ok {
		out = logLines{s}
	}
	return zap.New(zapcore.NewCore(zapcore.NewConsoleEncoder(layout), zapcore.Lock(zapcore.AddSync(out)), level))
}

var eventLevels = map[lab.EventKind]zapcore.Level{
	lab.ProblemEvent: zapcore.WarnLevel,
	lab.MessageEvent: zapcore.InfoLevel,
	lab.StateEvent:   zapcore.InfoLevel,
	lab.TimerEvent:   zapcore.DebugLevel,
	lab.PacketEvent:  zapcore.DebugLevel,
}

// logEvents logs the network's events until stop is called. It watches no kind that the level would discard.
func logEvents(n *lab.Network, log *zap.Logger) (stop func()) {
	var kinds lab.EventKind
	for kind, level := range eventLevels {
		if log.Core().Enabled(level) {
			kinds |= kind
		}
	}
	return follow(n, kinds, log, func(e lab.Event) {
		// Words from the wire go in fields, where zap escapes them.
		fields := []zap.Field{zap.Duration("at", e.At)}
		for _, f := range [][2]string{{"ue", e.UE}, {"to", e.To}, {"interface", string(e.Interface)}, {"name", e.Name}, {"detail", e.Detail}} {
			if f[1] != "" {
				fields = append(fields, zap.String(f[0], f[1]))
			}
		}
		log.Named(e.Node).Log(eventLevels[e.Kind], e.Kind.String(), fields...)
	}).stop
}

// peerNews has the words for the states of an association.
var peerNews = map[string]string{"JOINED": "peer joined", "LOST": "peer gone"}

// logPeers logs each association that comes or goes. It is for the level warn, which shows no other change of state.
func logPeers(n *lab.Network, core config.Core, log *zap.Logger) (stop func()) {
	if !log.Core().Enabled(zap.WarnLevel) {
		return func() {}
	}
	tell := func(node, news, peer string) {
		entry := zapcore.Entry{Level: zap.InfoLevel, Time: time.Now(), LoggerName: node, Message: news}
		_ = log.Core().Write(entry, []zap.Field{zap.String("peer", peer)}) // a log that fails has nowhere to say so
	}
	for _, peer := range slices.Concat(core.AMFs, core.MMEs) { // a silent one holds up the ready line for ten seconds
		tell("", "calling the core", hostPort(peer.Address, peer.Port))
	}
	return followSome(n, lab.StateEvent, func(e lab.Event) bool { return e.UE == "" && peerNews[e.Detail] != "" }, log,
		func(e lab.Event) { tell(e.Node, peerNews[e.Detail], e.Name) }).stop
}
