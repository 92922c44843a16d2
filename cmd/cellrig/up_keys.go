package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/cellrig/cellrig/lab"
)

// keysHeading tells our tables from a user's own. Wireshark drops it when it saves one.
const keysHeading = "# Written by cellrig up --keys.\n"

// keyFolder is the folder of --keys. Its tables are only added to, so the captures of earlier runs stay readable.
type keyFolder struct {
	files map[lab.KeyTable]*os.File
	wake  chan struct{}
	ended chan error

	mu      sync.Mutex
	waiting []keyLine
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
	k := &keyFolder{files: map[lab.KeyTable]*os.File{}, wake: make(chan struct{}, 1), ended: make(chan error)}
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
		if first, err := bufio.NewReader(file).ReadString('\n'); first == keysHeading || first == "" && err == io.EOF {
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
	k.mu.Lock()
	defer k.mu.Unlock()
	k.waiting = append(k.waiting, keyLine{table, line})
	select {
	case k.wake <- struct{}{}:
	default:
	}
}

func (k *keyFolder) run() {
	var err error
	for range k.wake {
		k.mu.Lock()
		lines := k.waiting
		k.waiting = nil
		k.mu.Unlock()
		for _, line := range lines {
			if err == nil {
				_, err = k.files[line.table].WriteString(line.text)
			}
		}
	}
	k.ended <- err
}

// close follows that of the network.
func (k *keyFolder) close() error {
	close(k.wake)
	err := <-k.ended
	for _, file := range k.files {
		if file != nil {
			err = errors.Join(err, file.Close())
		}
	}
	return err
}
