//go:build unix

package main

import (
	"errors"
	"os"

	"github.com/charmbracelet/x/term"
	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// openPTY returns the two ends of a raw terminal, which neither echoes nor turns CR into LF.
func openPTY() (ours, theirs *os.File, err error) {
	master, theirs, err := pty.Open()
	if err != nil {
		return nil, nil, err
	}
	defer master.Close()
	// A file that does not block is one whose Close ends a Read or a Write.
	fd, err := unix.FcntlInt(master.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, nil, errors.Join(err, theirs.Close())
	}
	_, err = term.MakeRaw(theirs.Fd())
	if err = errors.Join(err, unix.SetNonblock(fd, true)); err != nil {
		return nil, nil, errors.Join(err, unix.Close(fd), theirs.Close())
	}
	return os.NewFile(uintptr(fd), master.Name()), theirs, nil
}
