package main

import (
	"errors"
	"os"
)

func openPTY() (ours, theirs *os.File, err error) {
	return nil, nil, errors.New("a pty needs Unix; 'cellrig ctl UE at' works anywhere")
}
