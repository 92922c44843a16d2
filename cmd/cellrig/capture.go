package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/cellrig/cellrig/lab"
)

// captureFile is the file of --pcap. It keeps what it held until start.
type captureFile struct {
	file    *os.File
	regular bool // not a pipe or a device
	stop    func() error
}

func claimCapture(path string) (*captureFile, error) {
	if path == "-" {
		return nil, usagef("--pcap needs a file: standard output carries the ready line")
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return nil, fmt.Errorf("cannot write the capture %s: %w", path, cmp.Or(errors.Unwrap(err), err))
	}
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() && lockedByAnother(file) {
		err = fmt.Errorf("another network is writing the capture %s: stop it or give this one another --pcap", path)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &captureFile{file: file, regular: info.Mode().IsRegular(), stop: func() error { return nil }}, nil
}

func (c *captureFile) start(n *lab.Network) error {
	if c.regular {
		if err := c.file.Truncate(0); err != nil {
			return err
		}
	}
	c.stop = n.Capture(c.file)
	return nil
}

func (c *captureFile) close() error {
	if err := errors.Join(c.stop(), c.file.Close()); err != nil {
		return fmt.Errorf("%s: %w", c.file.Name(), err)
	}
	return nil
}
