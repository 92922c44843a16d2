package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"syscall"
	"time"

	"github.com/charmbracelet/x/term"
	"go.uber.org/zap"

	"github.com/cellrig/cellrig/lab"
)

// standardOutput is the name that --pcap has for it.
const standardOutput = "-"

const captureEnded = "the capture has ended, and the network runs on"

// captureFile is the file of --pcap. It keeps what it held until start.
type captureFile struct {
	name string
	file *os.File // a regular one, or else
	pipe *pipe
	log  *zap.Logger
	stop func() error
}

func claimCapture(path string, log *zap.Logger) (*captureFile, error) {
	c := &captureFile{name: path, log: log, stop: func() error { return nil }}
	if path == standardOutput {
		if term.IsTerminal(os.Stdout.Fd()) {
			return nil, usagef("--pcap - writes binary data: pipe it to a program, as in | wireshark -k -i -")
		}
		c.name, c.pipe = "standard output", newPipe(func() (*os.File, error) { return os.Stdout, nil }, log)
		return c, nil
	}
	if info, err := os.Stat(path); err == nil && info.Mode()&fs.ModeNamedPipe != 0 {
		c.pipe = newPipe(func() (*os.File, error) { return os.OpenFile(path, os.O_WRONLY, 0) }, log)
		return c, nil
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return nil, fmt.Errorf("cannot write the capture %s: %w", path, cmp.Or(errors.Unwrap(err), err))
	}
	switch info, err := file.Stat(); {
	case err != nil:
		return nil, errors.Join(err, file.Close())
	case !info.Mode().IsRegular():
		c.pipe = newPipe(func() (*os.File, error) { return file, nil }, log)
	case lockedByAnother(file):
		return nil, errors.Join(fmt.Errorf("another network is writing the capture %s: stop it or give this one another --pcap", path), file.Close())
	default:
		c.file = file
	}
	return c, nil
}

func (c *captureFile) start(n *lab.Network) error {
	var w io.Writer = c.pipe
	if c.file != nil {
		if err := c.file.Truncate(0); err != nil {
			return err
		}
		w = &wholeWrites{file: c.file, log: c.log}
	}
	c.stop = n.Capture(w)
	return nil
}

func (c *captureFile) close() error {
	if c.pipe != nil {
		close(c.pipe.ending)
	}
	err := c.stop()
	if c.file != nil {
		err = errors.Join(err, c.file.Close())
	}
	if err != nil {
		return fmt.Errorf("%s: %w", c.name, err)
	}
	return nil
}

// wholeWrites takes back the part of a write that a full disk has cut short, as Wireshark would call the file damaged.
type wholeWrites struct {
	file *os.File
	size int64
	log  *zap.Logger
}

func (w *wholeWrites) Write(b []byte) (int, error) {
	if _, err := w.file.Write(b); err != nil {
		err = errors.Join(cmp.Or(errors.Unwrap(err), err), w.file.Truncate(w.size))
		w.log.Warn(captureEnded, zap.Error(err))
		return 0, err
	}
	w.size += int64(len(b))
	return len(b), nil
}

// pipe writes to a reader that may come late, stall or go away. The file is left for the process's end to close, as a
// write to it may still hang.
type pipe struct {
	open   func() (*os.File, error) // waits for the reader of a named pipe
	ending chan struct{}
	log    *zap.Logger
}

func newPipe(open func() (*os.File, error), log *zap.Logger) *pipe {
	return &pipe{sync.OnceValues(open), make(chan struct{}), log}
}

// Write waits for as long as the network runs, and then only for a reader that keeps reading.
func (p *pipe) Write(b []byte) (int, error) {
	done, own := make(chan error, 1), bytes.Clone(b)
	go func() {
		file, err := p.open()
		if err == nil {
			_, err = file.Write(own)
		}
		done <- err
	}()
	var limit <-chan time.Time
	for ending := p.ending; ; {
		select {
		case <-ending:
			ending, limit = nil, time.After(readerPatience)
		case <-limit:
			return 0, errors.New("nobody reads it")
		case err := <-done:
			if err == nil {
				return len(b), nil
			}
			if errors.Is(err, syscall.EPIPE) {
				err = errors.New("its reader has gone")
			}
			err = cmp.Or(errors.Unwrap(err), err)
			p.log.Warn(captureEnded, zap.Error(err))
			return 0, err
		}
	}
}
