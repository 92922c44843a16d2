package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"

	"github.com/cellrig/cellrig/lab"
)

// keysHeading tells our tables from a user's own. Wireshark drops it when it saves one.
const keysHeading = "# Written by cellrig up --keys.\n"

// maxWaitingKeys is how many lines wait for the disk.
const maxWaitingKeys = 1 << 16

// keyFolder is the folder of --keys. Its tables are only added to, so the captures of earlier runs stay readable.
type keyFolder struct {
	files   map[lab.KeyTable]*os.File
	waiting chan keyLine
	ended   chan error
	lost    atomic.Int64
}

type keyLine struct {
	table lab.KeyTable
	text  string
}

func claimKeys(dir string) (*keyFolder, error) {
	tables := []lab.KeyTable{lab.IKEKeys, lab.ESPKeys}
	err := os.MkdirAll(dir, 0o700)
	for _, table := range tables {
		if err == nil {
			err = checkOurTable(filepath.Join(dir, string(table)))
		}
	}
	k := &keyFolder{files: map[lab.KeyTable]*os.File{}, waiting: make(chan keyLine, maxWaitingKeys), ended: make(chan error)}
	for _, table := range tables {
		if err == nil {
			k.files[table], err = openTable(filepath.Join(dir, string(table)))
		}
	}
	go k.run()
	if err != nil {
		return nil, errors.Join(fmt.Errorf("--keys: %w", err), k.close())
	}
	return k, nil
}

func checkOurTable(path string) error {
	info, err := os.Lstat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	if info.Mode().IsRegular() {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		// An editor may have added a mark, or changed the line ends.
		start, err := io.ReadAll(io.LimitReader(file, 2*int64(len(keysHeading))))
		if err != nil {
			return err
		} else if len(start) == 0 || strings.HasPrefix(strings.TrimPrefix(string(start), "\ufeff"), strings.TrimSpace(keysHeading)) {
			return nil
		}
	}
	return fmt.Errorf("%s was not written by cellrig, and is left as it is: name another folder", path)
}

func openTable(path string) (*os.File, error) {
	const private = 0o600
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, private)
	if err != nil {
		return nil, err
	}
	size, err := file.Seek(0, io.SeekEnd)
	if err == nil && size == 0 {
		_, err = file.WriteString(keysHeading)
	}
	if err = errors.Join(err, os.Chmod(path, private)); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

// add never waits for the disk.
func (k *keyFolder) add(table lab.KeyTable, line string) {
	select {
	case k.waiting <- keyLine{table, line}:
	default:
		k.lost.Add(1)
	}
}

func (k *keyFolder) run() {
	var err error
	for line := range k.waiting {
		if err == nil {
			err = appendLine(k.files[line.table], line.text)
		}
		if err != nil {
			k.lost.Add(1)
		}
	}
	k.ended <- err
}

// appendLine leaves no part of a line on a full disk: the next run's first would be joined to it.
func appendLine(file *os.File, line string) error {
	n, err := file.WriteString(line)
	if err != nil && n > 0 {
		if size, failure := file.Seek(0, io.SeekEnd); failure == nil {
			_ = file.Truncate(size - int64(n)) // the error of the write is the one to tell
		}
	}
	return err
}

// close follows that of the network.
func (k *keyFolder) close() error {
	close(k.waiting)
	err := <-k.ended
	if lost := k.lost.Load(); lost > 0 {
		err = fmt.Errorf("--keys: the tables lack %d lines: %w", lost, cmp.Or(err, errors.New("they came faster than they could be written")))
	}
	for _, file := range k.files {
		if file != nil {
			err = errors.Join(err, file.Close())
		}
	}
	return err
}
